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

        // The corners of a cell, with its centre in the middle of the list.
        (double Across, double Down)[] marks = [(0, 0), (1, 0), (0.5, 0.5), (0, 1), (1, 1)];
        execution.For(CellsAlong, (row, _) =>
        {
            double[] x = new double[CellsAlong * marks.Length], y = new double[x.Length];
            for (int i = 0; i < x.Length; i++)
            {
                x[i] = _cells.XMin + (((i / marks.Length) + marks[i % marks.Length].Across) * _cells.CellWidth);
                y[i] = Math.Max(-pole, _cells.YMax - ((row + marks[i % marks.Length].Down) * _cells.CellHeight));
            }

            crs.Transform(x, y, data.Space.Crs);
            int[] mapped =
                Array.FindAll(Arrays.Indices(x.Length), i => !x.AsSpan(i - (i % marks.Length), marks.Length).Contains(double.NaN));
            PointSet points = halo.Embed(new Sites(x.Take(mapped), y.Take(mapped), data.Space.Crs), 0);
            _shares.AsSpan(row * CellsAlong, CellsAlong).Fill(1);
            for (int first = 0; first < mapped.Length; first += marks.Length)
            {
                double distance = halo.DistanceTo(points.Subset(Arrays.Indices(marks.Length, first)));
                _shares[(row * CellsAlong) + (mapped[first] / marks.Length)] = distance <= ring ? 1 : Math.Pow(ring / distance, 2);
            }
        });
    }

    /// <summary>The share at each of some sites, in any system.</summary>
    public double[] Shares(Sites sites)
    {
        (double[] columns, double[] rows) = _cells.Locate(sites);
        static int Cell(double position) => (int)Math.Clamp(position, 0, CellsAlong - 1);
        double[] shares = new double[sites.Count];
        for (int i = 0; i < shares.Length; i++)
        {
            shares[i] = double.IsNaN(columns[i]) ? 1 : _shares[(Cell(rows[i]) * CellsAlong) + Cell(columns[i])];
        }

        return shares;
    }
}
