# For the type checker. In the zip, integrations/package.py puts the Python package's tool.py here.
from geostat.tool import *  # noqa: F401,F403
