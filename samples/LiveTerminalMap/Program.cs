// Draws a map of simulated sensors from a frame loop. The argument is the number of frames.
using Geostat.Factorization;
using Geostat.Geo;
using Geostat.Kriging;

const int Columns = 72, Rows = 20, Count = 400;
const string Shades = " .:-=+*#%@";
int frames = args is [string text] && int.TryParse(text, out int given) ? given : 300;

var random = new Random(1);
double[] x = [.. Enumerable.Range(0, Count).Select(_ => 1.8 * random.NextDouble())];
double[] y = [.. Enumerable.Range(0, Count).Select(_ => random.NextDouble())];
double[] readings = new double[Count];

var model = new SpatialModel(Kernel.Matern52, variance: 0.5, range: 0.4, nugget: 0.003);
var grid = new Grid(CoordinateSystem.None, xMin: 0, yMax: 1, 1.8 / Columns, 1.0 / Rows, Columns, Rows);
float[] mean = new float[grid.CellCount];
using var map = new LiveMap(model, new Observations(new Sites(x, y), new double[Count]), grid, mean);

for (int frame = 0; frame < frames || !map.IsComplete; frame++)
{
    // A wave passes the sensors. From frame 100 on, one in five is silent.
    for (int i = 0; i < Count; i++)
    {
        double wave = Math.Sin((5 * x[i]) - (0.1 * frame)) * Math.Cos(4 * y[i]);
        readings[i] = frame >= 100 && i % 5 == 0 ? double.NaN : wave + (0.2 * (random.NextDouble() - 0.5));
    }

    map.Update(readings);
    map.Step(TimeSpan.FromMilliseconds(4));
    if (!Console.IsOutputRedirected)
    {
        Console.Write(frame == 0 ? "\e[2J\e[H" : "\e[H");
        Draw();
        Thread.Sleep(30);
    }
}

if (Console.IsOutputRedirected)
{
    Draw();
}

void Draw()
{
    IEnumerable<char> cells = mean.Select(value => Shades[Math.Clamp((int)(5 * (value + 1)), 0, Shades.Length - 1)]);
    Console.WriteLine(string.Join('\n', cells.Chunk(Columns).Select(row => new string(row))));
    Console.WriteLine($"Refined: {map.Refinement:P0}  ");
}
