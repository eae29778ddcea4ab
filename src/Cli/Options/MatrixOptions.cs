using System.CommandLine;
using Geostat.Factorization;
using Geostat.Geo;
using Geostat.Importers;
using Geostat.Kriging;

namespace Geostat.Cli;

/// <summary>The options that give a kernel matrix: a table of points, of which every row counts, and a covariance that is given in full.</summary>
internal sealed class MatrixOptions
{
    private readonly Argument<string> _input = new("INPUT") { Description = "A table with one point in each row." };
    private readonly Option<string> _columns, _x, _y, _crs, _metric, _kernel, _variance, _range, _nugget;

    public MatrixOptions(Command command)
    {
        command.Arguments.Add(_input);
        _columns = command.AddValue("--columns", "A,B,...", "Any number of coordinates, taken as plain numbers (default: the position, found by name).");
        _x = command.AddValue("--x", "NAME", "The column of longitudes or eastings.");
        _y = command.AddValue("--y", "NAME", "The column of latitudes or northings.");
        _crs = command.AddValue("--crs", "EPSG:N|FILE|none", "The position's coordinate system (default: the file's own; EPSG:4326 for longitude and latitude; else none).");
        _metric = command.AddValue("--metric", "planar|sphere", "How distance is measured (default: a plane, unless the points are too wide for one).");
        _kernel = command.AddValue("--kernel", "NAME", "exponential, matern32, matern52, matern:NU, gaussian or spherical. A+B nests.");
        _variance = command.AddValue("--variance", "V[,V]", "The variance of each structure (default: 1).");
        _range = command.AddValue("--range", "LENGTH[,LENGTH]", "The range of each structure, such as 150km.");
        _nugget = command.AddValue("--nugget", "V", "A variance added to the diagonal (default: 0). Nothing else is added to it.");
    }

    public string Input(CommandContext context) => context.Parsed.GetRequiredValue(_input);

    /// <summary>Reads the points as the stage "read", and says in the summary how they are measured.</summary>
    public PositiveDefiniteMatrix Read(CommandContext context)
    {
        if (!context.Has(_kernel) || !context.Has(_range))
        {
            throw new InputException("There are no values to fit a covariance to, so give --kernel and --range.");
        }

        context.Exclude(_columns, _x, _y, _metric);
        Kernel[] kernels = Array.ConvertAll(StructureText.Items(context, _kernel), StructureText.ParseKernel);
        double[] variances = context.Has(_variance) ? PerStructure(context, _variance, kernels.Length, text => CommandContext.ParseNumber(text, _variance)) : Arrays.Filled(kernels.Length, 1);
        double nugget = context.Number(_nugget) ?? 0;
        if (nugget < 0)
        {
            throw new InputException($"--nugget is a variance and cannot be {Words.Number(nugget)}.");
        }

        using IDisposable stage = context.Stage("read");
        (PointSet points, Func<string, double> parseRange) = context.Has(_columns) ? ReadColumns(context) : ReadPosition(context);
        double[] ranges = PerStructure(context, _range, kernels.Length, parseRange);
        if (Array.Find(kernels, kernel => kernel.GreatestDimension < points.Dimension) is { } invalid)
        {
            throw new InputException($"--kernel {invalid} is positive definite in at most {invalid.GreatestDimension} dimensions, and the points have {points.Dimension}.");
        }

        KernelTerm[] terms = [.. kernels.Select((kernel, k) => KernelMatrix.Term(kernel, variances[k], ranges[k], points.Dimension))];
        return new KernelMatrix(new KernelSum(points, terms) { Nugget = nugget });
    }

    private static double[] PerStructure(CommandContext context, Option<string> option, int count, Func<string, double> parse)
    {
        return Array.ConvertAll(
            StructureText.Items(context, option, count),
            text => parse(text) is >= 1e-100 and <= 1e100 and var value ? value : throw new InputException($"{option.Name} must be from 1e-100 to 1e100, not {Words.Quote(text)}."));
    }

    private static double[][] ReadNumbers(string path, string[] names)
    {
        double[][] columns = NumberColumns.Read(path, names);
        return columns[0].Length > 0 ? columns : throw new InputException($"{path} has no rows.");
    }

    private (PointSet Points, Func<string, double> ParseRange) ReadColumns(CommandContext context)
    {
        string[] names = context.List(_columns);
        if (names.Distinct().Count() < names.Length || names.Length == 0)
        {
            throw new InputException("--columns must name each coordinate once.");
        }

        if (ObservationOptions.ParseCrs(context, _crs) is { IsNone: false })
        {
            throw new InputException("--columns are plain numbers, with no coordinate system. To use --crs, name the position with --x and --y.");
        }

        double[][] columns = ReadNumbers(Input(context), names);
        if (!context.Has(_crs) && names.Any(name => ColumnNames.Fit(name, ColumnRole.Longitude) > 0) && names.Any(name => ColumnNames.Fit(name, ColumnRole.Latitude) > 0))
        {
            context.Warn("--columns takes longitude and latitude as plain numbers, so distances are in degrees. Leave it out to measure on the Earth.");
        }

        double[] coordinates = new double[checked(columns[0].Length * names.Length)];
        for (int i = 0; i < coordinates.Length; i++)
        {
            coordinates[i] = columns[i % names.Length][i / names.Length];
        }

        context.Summary.Add("Points", $"{Words.Count(columns[0].Length)} from {Words.List(names)}");
        return (PointSet.Wrap(coordinates, names.Length), text => CoordinateSystem.None.ParseLength(text, _range.Name));
    }

    private (PointSet Points, Func<string, double> ParseRange) ReadPosition(CommandContext context)
    {
        var options = new ReadOptions { X = context.Text(_x), Y = context.Text(_y), Crs = ObservationOptions.ParseCrs(context, _crs) };
        DistanceMetric metric = context.Choice(_metric, "planar", "sphere") switch { "planar" => DistanceMetric.Planar, "sphere" => DistanceMetric.Sphere, _ => default };
        Position position = Formats.Use(Input(context), options, source => Position.Find(source, options));
        string[] names = [position.X.Name, position.Y.Name];
        double[][] columns = ReadNumbers(Input(context), names);
        var sites = new Sites(columns[0], columns[1], position.Crs);
        var space = new ModelSpace(new ModelSpec { Metric = metric }.MeasuringSystem(sites), HasZ: false, HasTime: false, sites.TimeAxis);
        string measure = space.Crs.IsNone ? "" : space.IsSphere ? ", by chords of the sphere" : $", in {space.Crs.Label}";
        context.Summary.Add("Points", $"{Words.Count(sites.Count)} from {Words.List(names)}{measure}");
        return (space.Embed(space.Adopt(sites)), text => space.Crs.ParseLength(text, _range.Name, sites.Crs));
    }
}
