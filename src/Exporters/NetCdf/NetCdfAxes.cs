using Geostat.Geo;

namespace Geostat.Exporters;

/// <summary>The dimensions of a raster, with their coordinate variables and the grid mapping.</summary>
internal sealed class NetCdfAxes
{
    /// <summary>The name of the grid mapping variable.</summary>
    public const string Mapping = "crs";

    private readonly NetCdfDimension _x;
    private readonly NetCdfDimension _y;
    private readonly NetCdfDimension? _z;
    private readonly NetCdfDimension? _time;
    private readonly NetCdfDimension? _realization;

    public NetCdfAxes(RasterSource source, Levels? levels)
    {
        Grid grid = source.Grid;
        double[] numbers = [.. source.Bands.Where(band => band.Realization is not null).Select(band => (double)band.Realization!).Distinct().Order()];
        if (numbers.Length > 0)
        {
            _realization = AddAxis("realization", NetCdfType.Int, numbers, [new("standard_name", "realization"), new("units", "1")]);
        }

        BandInfo[] steps = [.. source.Bands.Where(band => band.Time is not null).DistinctBy(band => band.Time).OrderBy(band => band.Time)];
        _time = steps.Length > 0 ? AddTime(steps, source.TimeAxis) : null;
        _z = levels is null ? null : AddLevels(levels);
        _y = grid.Crs.IsGeographic
            ? AddSpace("lat", "Y", "latitude", "degrees_north", grid.Rows, grid.CenterY)
            : AddSpace("y", "Y", "projection_y_coordinate", LengthUnit(grid.Crs), grid.Rows, grid.CenterY);
        _x = grid.Crs.IsGeographic
            ? AddSpace("lon", "X", "longitude", "degrees_east", grid.Columns, grid.CenterX)
            : AddSpace("x", "X", "projection_x_coordinate", LengthUnit(grid.Crs), grid.Columns, grid.CenterX);
        if (grid.Crs.Definition is { } crs)
        {
            Add(Mapping, NetCdfType.Int, [], [0], GridMapping.Describe(grid, crs));
        }
    }

    public List<NetCdfVariable> Variables { get; } = [];

    /// <summary>CF's words for a mean over a cell.</summary>
    public string CellMean => _z is null ? "area: mean" : "area: z: mean";

    public NetCdfDimension[] DimensionsOf(BandInfo band) =>
        [.. new[] { band.Realization is null ? null : _realization, band.Time is null ? null : _time, _z, _y, _x }.OfType<NetCdfDimension>()];

    private static string? LengthUnit(CoordinateSystem crs) => crs.MetresPerUnit is not { } metres ? null : crs.UnitName switch
    {
        "metre" => "m",
        "kilometre" => "km",
        "foot" => "ft",
        "US survey foot" => "US_survey_foot",
        _ => $"{NumberText.Format(metres)} m",
    };

    private NetCdfDimension AddSpace(string name, string axis, string standardName, string? unit, int count, Func<int, double> centre)
    {
        List<NetCdfAttribute> attributes = [new("axis", axis), new("standard_name", standardName)];
        if (unit is not null)
        {
            attributes.Add(new("units", unit));
        }

        return AddAxis(name, NetCdfType.Double, [.. Enumerable.Range(0, count).Select(centre)], attributes);
    }

    private NetCdfDimension AddLevels(Levels levels) => AddAxis(
        "z",
        NetCdfType.Double,
        [.. Enumerable.Range(0, levels.Count).Select(levels.Centre)],
        [
            new("axis", "Z"), new("positive", levels.IsDepth ? "down" : "up"), new("long_name", "z, in the unit of the observations"),
            .. levels.Unit is null ? [] : new NetCdfAttribute[] { new("units", levels.Unit) },
        ]);

    private NetCdfDimension AddTime(BandInfo[] steps, TimeAxis axis)
    {
        List<NetCdfAttribute> attributes = axis.IsCalendar
            ? [new("axis", "T"), new("standard_name", "time"), new("units", "seconds since 1970-01-01 00:00:00"), new("calendar", "proleptic_gregorian")]
            : [new("axis", "T"), new("long_name", "time, numbered as in the observations")];
        NetCdfDimension time = AddAxis("time", NetCdfType.Double, [.. steps.Select(step => (step.Time!.Value + (step.TimeEnd ?? step.Time.Value)) / 2)], attributes);
        if (steps[0].TimeEnd is not null)
        {
            attributes.Add(new("bounds", "time_bounds"));
            Add("time_bounds", NetCdfType.Double, [time, new("bounds", 2)], [.. steps.SelectMany(step => new[] { step.Time!.Value, step.TimeEnd!.Value })], []);
        }

        return time;
    }

    private NetCdfDimension AddAxis(string name, NetCdfType type, double[] values, List<NetCdfAttribute> attributes)
    {
        var dimension = new NetCdfDimension(name, values.Length);
        Add(name, type, [dimension], values, attributes);
        return dimension;
    }

    private void Add(string name, NetCdfType type, NetCdfDimension[] dimensions, double[] values, List<NetCdfAttribute> attributes) =>
        Variables.Add(new(name, type, dimensions, attributes, stream => stream.Write(NetCdfHeader.Encode(values, type))));
}
