namespace Geostat.Mapping;

/// <summary>
/// Computes a sparse inverse Cholesky factor of the kernel matrix of one table, in which every row is a point.
/// Each .mtx file of <see cref="Job{T}.Out"/> gets it as Matrix Market, with the table's row numbers.
/// </summary>
public sealed record FactorJob : Job<SparseFactor>
{
    /// <summary>The kernels whose sum is the covariance, each with its variance and a range such as <c>150km</c>.</summary>
    public IReadOnlyList<(Kernel Kernel, double Variance, string Range)> Structures { get; init; } = [];

    /// <summary>A variance added to the diagonal. Nothing else is added to it.</summary>
    public double Nugget { get; init; }

    /// <summary>Any number of coordinates, taken as plain numbers, in place of the position.</summary>
    public IReadOnlyList<string> Columns { get; init; } = [];

    /// <summary>The position's columns and coordinate system. The other options of reading do not apply.</summary>
    public ReadOptions Reading { get; init; } = new();

    /// <summary>How distance is measured between positions.</summary>
    public DistanceMetric? Metric { get; init; }

    /// <summary>The factor's pattern and size.</summary>
    public FactorOptions Options { get; init; } = new();

    private protected override SparseFactor Execute(JobRun run)
    {
        OutputFile[] files = run.Reserve(Out, MatrixMarket.Extension);
        string path = Inputs is [string one] ? one : throw new InputException($"`Inputs` must be one table.");
        KernelMatrix matrix = Read(run, path);
        if (Options.CandidateRho != new FactorOptions().CandidateRho && Options.Reaches(matrix).Offer.Rho is null)
        {
            throw new InputException(
                $"`CandidateRho` widens the ball, so in over three dimensions it needs `Rho`. With a number of neighbours, "
                + $"give `Candidates`.");
        }

        SparseFactor factor = Compute(run, path, matrix);
        Summarize(run.Summary, factor);
        foreach (OutputFile file in files)
        {
            using IDisposable stage = run.Stage("write");
            MatrixMarket.Write(file, factor, run.Execution);
        }

        return factor;
    }

    private static double Usable(double value, Wording name) =>
        value is >= 1e-100 and <= 1e100 ? value : throw new InputException($"{name} must be from 1e-100 to 1e100, not {value}.");

    private static double[][] ReadNumbers(string path, string[] names) =>
        NumberColumns.Read(path, names) is [[_, ..], ..] columns ? columns : throw new InputException($"{path} has no rows.");

    private KernelMatrix Read(JobRun run, string path)
    {
        Setting.Exclude(new(Columns), new(Reading.X), new(Reading.Y), new(Metric));
        if (Structures.Count == 0 || Nugget is not (>= 0 and < double.PositiveInfinity))
        {
            throw new InputException(Structures.Count == 0
                ? (Wording)$"There are no values to fit a covariance to, so give `Kernel` and `Range`."
                : $"`Nugget` is a variance and cannot be {Nugget}.");
        }

        using IDisposable stage = run.Stage("read");
        (PointSet points, CoordinateSystem measuring, CoordinateSystem own) = Columns.Count > 0
            ? ReadColumns(run, path)
            : ReadPosition(run, path);
        KernelTerm Term((Kernel Kernel, double Variance, string Range) one) => one.Kernel.GreatestDimension < points.Dimension
            ? throw new InputException($"`Kernel` {one.Kernel} is positive definite in at most {one.Kernel.GreatestDimension} dimensions, "
                + $"and the points have {points.Dimension}.")
            : KernelMatrix.Term(
                one.Kernel, Usable(one.Variance, $"`Variance`"), Usable(measuring.ParseLength(one.Range, $"`Range`", own), $"`Range`"),
                    points.Dimension);
        return new(new KernelSum(points, [.. Structures.Select(Term)]) { Nugget = Nugget });
    }

    private (PointSet, CoordinateSystem, CoordinateSystem) ReadColumns(JobRun run, string path)
    {
        string[] names = [.. Columns];
        if (names.Distinct().Count() < names.Length || Reading.Crs is { IsNone: false })
        {
            throw new InputException(Reading.Crs is { IsNone: false }
                ? (Wording)$"`Columns` are plain numbers, with no coordinate system. To use `Crs`, name the position with `X` and `Y`."
                : $"`Columns` must name each coordinate once.");
        }

        double[][] columns = ReadNumbers(path, names);
        bool Has(ColumnRole role) => names.Any(name => ColumnNames.Fit(name, role) > 0);
        if (Reading.Crs is null && Has(ColumnRole.Longitude) && Has(ColumnRole.Latitude))
        {
            run.Warn("distances-in-degrees",
                $"`Columns` takes longitude and latitude as plain numbers, so distances are in degrees. "
                + $"Leave it out to measure on the Earth.");
        }

        double[] coordinates = new double[checked(columns[0].Length * names.Length)];
        for (int i = 0; i < coordinates.Length; i++)
        {
            coordinates[i] = columns[i % names.Length][i / names.Length];
        }

        run.Summary.Add("Points", $"{columns[0].Length:N0} from {Words.List(names)}");
        return (PointSet.Wrap(coordinates, names.Length), CoordinateSystem.None, CoordinateSystem.None);
    }

    private (PointSet, CoordinateSystem, CoordinateSystem) ReadPosition(JobRun run, string path)
    {
        Position position = Formats.Use(path, Reading, source => Position.Find(source, Reading));
        string[] names = [position.X.Name, position.Y.Name];
        double[][] columns = ReadNumbers(path, names);
        var sites = new Sites(columns[0], columns[1], position.Crs);
        var space = new ModelSpace(
            new ModelSpec { Metric = Metric ?? default }.MeasuringSystem(sites), HasZ: false, HasTime: false, sites.TimeAxis);
        string measure = space.IsSphere ? ", by chords of the sphere" : $", in {space.Crs.Label}";
        run.Summary.Add("Points", $"{sites.Count:N0} from {Words.List(names)}{(space.Crs.IsNone ? "" : measure)}");
        return (space.Embed(space.Adopt(sites)), space.Crs, sites.Crs);
    }

    private SparseFactor Compute(JobRun run, string path, KernelMatrix matrix)
    {
        try
        {
            return run.Stage("factor", () => SparseFactor.Compute(matrix, Options, run.Execution));
        }
        catch (NotPositiveDefiniteException fault)
        {
            Wording cause = fault.Twin is { } twin
                ? (Wording)$"That point repeats the one at index {twin}. Remove one of them, or give a `Nugget`."
                : $"To rounding, other points determine that one. Give a larger `Nugget`, such as 1e-8 of the variance, "
                    + $"or a rougher kernel or a shorter range.";
            throw new InputException(
                $"{path}: the matrix is not positive definite at index {fault.Index} (data rows count from 0). {cause}", fault);
        }
        catch (OutOfMemoryException fault)
        {
            throw new InputException($"The factor does not fit in memory. Lower `Rho`, `Neighbors` or `Rank`.", fault);
        }
    }

    private void Summarize(Summary summary, SparseFactor factor)
    {
        string pattern = FrontEnd.Word(Options.Pattern);
        double perColumn = (double)factor.NonzeroCount / factor.Size;
        summary.Add(
            "Pattern", $"{pattern}, {factor.NonzeroCount:N0} nonzeros ({perColumn:F1} per column) in {factor.GroupCount:N0} groups");
        if (factor.Pivots.Count > 0)
        {
            summary.Add("Low rank", $"{factor.Pivots.Count:N0} pivots, by {FrontEnd.Word(Options.Pivots)}");
        }

        summary.Add("Score", $"{factor.LogDeterminant:G10} (the sum of -2 log L_ii; lower is better)");
        summary.AddJson(json => (json["points"], json["pattern"], json["nonzeros"]) = (factor.Size, pattern, factor.NonzeroCount));
        summary.AddJson(
            json => (json["groups"], json["rank"], json["score"]) = (factor.GroupCount, factor.Pivots.Count, factor.LogDeterminant));
    }
}
