using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>
/// The share of the rows at each place that a tile should read: all in and about its halo, and beyond that fewer with the square
/// of the distance. It is found from a sample, whose gaps are wider than the data's, so the halo errs on the large side.
/// </summary>
internal sealed class Vicinity
{
    private const int CellsAlong = 256;

    /// <summary>The ring about the halo in which every row is read, as a share of the tile's size.</summary>
    private const double Ring = 0.125;

    private readonly Grid _cells;
    private readonly double[] _shares = new double[CellsAlong * CellsAlong];

    public Vicinity(SpatialModel model, Observations sample, TilePlace place, Execution execution)
    {
        StandardizedData data = StandardizedData.Of(model, sample);
        var halo = new Halo(
            data, new KdTree(data.Covariance.Points.Transform(data.Metric), data.Values.Length, execution), place, sample.Sites.TimeAxis);
        (Extent extent, CoordinateSystem crs) = (sample.Sites.Extent, sample.Sites.Crs);
        double Side(double length) => length > 0 ? length / CellsAlong : 1e-9;
        _cells = new Grid(crs, extent.XMin, extent.YMax, Side(extent.Width), Side(extent.Height), CellsAlong, CellsAlong);
        double pole = crs.IsGeographic ? 90 : double.PositiveInfinity, ring = Ring * halo.TileSize;
        execution.For(_shares.Length, (cell, _) =>
        {
            // The corners, with the centre in the middle of the list.
            (double left, double top) =
                (_cells.XMin + (cell % CellsAlong * _cells.CellWidth), _cells.YMax - (cell / CellsAlong * _cells.CellHeight));
            double[] x = Array.ConvertAll<double, double>([0, 1, 0.5, 0, 1], part => left + (part * _cells.CellWidth));
            double[] y = Array.ConvertAll<double, double>([0, 0, 0.5, 1, 1], part => Math.Max(-pole, top - (part * _cells.CellHeight)));
            crs.Transform(x, y, data.Space.Crs);
            double distance = Array.Exists(x, double.IsNaN) ? 0 : halo.DistanceTo(halo.Embed(new Sites(x, y, data.Space.Crs), 0));
            _shares[cell] = distance <= ring ? 1 : Math.Pow(ring / distance, 2);
        });
    }

    /// <summary>The share at each of some sites, in any system.</summary>
    public double[] Shares(Sites sites)
    {
        (double[] columns, double[] rows) = _cells.Locate(sites);
        static int Cell(double position) => (int)Math.Clamp(position, 0, CellsAlong - 1);
        return [.. columns.Zip(rows, (column, row) => double.IsNaN(column) ? 1 : _shares[(Cell(row) * CellsAlong) + Cell(column)])];
    }
}
