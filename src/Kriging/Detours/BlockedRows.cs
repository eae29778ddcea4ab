using System.Runtime.CompilerServices;
using Geostat.Factorization;
using Geostat.Geo;
using NetTopologySuite.Geometries;
using NetTopologySuite.Operation.Distance;

namespace Geostat.Kriging;

/// <summary>
/// The rows that lie in a barrier. One just inside, as a coastal station is under a coarse shoreline, counts as lying at the nearest open
/// place. One far inside says nothing about the field there, and must not be kriged.
/// </summary>
internal sealed class BlockedRows
{
    private const int MostNamed = 3;

    /// <summary>A row is just inside within this share of the reach from the shore, and within the error of a coarse world map.</summary>
    private const double ShallowShare = 0.02, MostShallowMetres = 30_000;

    private static readonly ConditionalWeakTable<Barriers, IndexedFacetDistance> Shores = [];

    private readonly Observations _rows;
    private readonly Barriers _barriers;
    private readonly List<(int Row, double X, double Y)> _far = [];

    /// <param name="barriers">Barriers that have a study area.</param>
    /// <param name="rows">The rows of one variable.</param>
    public BlockedRows(Barriers barriers, Observations rows)
    {
        (_barriers, _rows) = (barriers, rows);
        double most = barriers.Crs.IsNone ? double.PositiveInfinity : MostShallowMetres / (barriers.Crs.MetresPerUnit ?? 1);
        double shallow = Math.Max(Math.Min(ShallowShare * barriers.Reach, most), barriers.HasLand ? Coastline.Accuracy : 0);
        (bool[] blocked, Sites sites) = (barriers.Blocks(rows.Sites), rows.Sites.To(barriers.Crs));

        // Half a satellite's rows may be inland. One deep row of a small cell speaks for all the others in it.
        (HashSet<(double, double)> deep, double side) = ([], shallow / barriers.LengthOfUnit);
        foreach (int row in Enumerable.Range(0, rows.Count).Where(row => blocked[row]))
        {
            (double x, double y) = (sites.X.Span[row], sites.Y.Span[row]);
            (double, double) cell = (Math.Floor(x / side), Math.Floor(y / side));
            double depth = deep.Contains(cell) ? double.PositiveInfinity : Depth(x, y);
            if (depth > (1 + Math.Sqrt(2)) * shallow)
            {
                deep.Add(cell);
            }

            if (depth > shallow)
            {
                _far.Add((row, x, y));
            }
        }

        JustInside = blocked.AsSpan().Count(true) - _far.Count;
    }

    public int JustInside { get; }

    public int FarInside => _far.Count;

    /// <summary>Where blocked rows lie, for a message.</summary>
    public string Where => _barriers switch
    {
        { Enclosure: null, Areas: null } => "inland",
        { Enclosure: null } => "inside a barrier",
        { Areas: null, HasLand: false } => "outside the polygons that the field lies within",
        _ => "inside a barrier, or outside the polygons that the field lies within",
    };

    /// <summary>Barriers with a study area that suits some observations, of which none lies far inside them.</summary>
    /// <param name="barriers">A model's barriers, if it has any.</param>
    /// <param name="observations">Its rows.</param>
    /// <param name="range">Its longest range, or zero if that is not known.</param>
    /// <param name="execution">Where to find the ways around them.</param>
    public static Barriers? Suiting(Barriers? barriers, Observations observations, double range, Execution execution)
    {
        if (barriers is null)
        {
            return null;
        }

        barriers = barriers.Around([.. observations.Secondary.Prepend(observations).Select(rows => rows.Sites)], range);
        foreach (BlockedRows blocked in observations.Secondary.Prepend(observations).Select(rows => new BlockedRows(barriers, rows)))
        {
            if (blocked.FarInside > 0)
            {
                throw new InputException($"{blocked.DescribeFar()}. Leave such rows out, or correct the barriers.");
            }
        }

        DetourAxes.Of(barriers, execution);
        return barriers;
    }

    /// <summary>The rows that are not far inside, by index.</summary>
    public int[] Others() => [.. Enumerable.Range(0, _rows.Count).Except(_far.Select(far => far.Row))];

    /// <summary>Counts the rows that are far inside, and names the first of them.</summary>
    public string DescribeFar()
    {
        CoordinateSystem crs = _barriers.Crs;
        string Length(double length) => (crs.IsNone, length * (crs.MetresPerUnit ?? 1)) switch
        {
            (true, _) => Words.Number(length, 3),
            (_, >= 1000 and double metres) => $"{Words.Number(metres / 1000, 3)} km",
            (_, double metres) => $"{Words.Number(metres, 3)} m",
        };
        IEnumerable<string> named =
            _far.Take(MostNamed).Select(far => $"{_rows.DescribeRow(far.Row)} ({Length(Depth(far.X, far.Y))} from the shore)");
        return $"{(FarInside == 1 ? "One row lies" : $"{Words.Count(FarInside)} rows lie")} far {Where}: {string.Join(", ", named)}"
            + (FarInside > MostNamed ? ", and more" : "");
    }

    /// <summary>The distance from a place to the shore, in the unit of the reach.</summary>
    private double Depth(double x, double y)
    {
        IndexedFacetDistance shores = Shores.GetValue(_barriers, own => new(new MultiLineString([.. own.Shores()])));
        if (!_barriers.Crs.IsGeographic)
        {
            return shores.Distance(new Point(x, y));
        }

        // A shape may be written on any turn of the globe. The nearest shore in degrees is near enough to the nearest on the ground.
        double least = double.PositiveInfinity;
        for (int turn = -1; turn <= 1; turn++)
        {
            double longitude = Math.IEEERemainder(x, 360) + (360 * turn);
            Coordinate shore = shores.NearestPoints(new Point(longitude, y))[0];
            least = Math.Min(least, double.Hypot((shore.X - longitude) * double.CosPi((shore.Y + y) / 360), shore.Y - y));
        }

        return least * CoordinateSystem.MetresPerDegree;
    }
}
