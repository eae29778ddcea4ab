using System.CommandLine;

namespace Geostat.Cli;

/// <summary>A sparse factor of the kernel matrix of a table of points.</summary>
internal static class FactorCommand
{
    public static Action<Session> Read(Arguments line)
    {
        var job = new FactorJob
        {
            Inputs = line.Inputs("INPUT", ArgumentArity.ExactlyOne, "A table with one point in each row."),
            Columns = line.Value("--columns", "A,B,...",
                "Any number of coordinates, taken as plain numbers (default: the position, found by name).").List,
            Reading = new()
            {
                X = line.Value("--x", "NAME", "The column of longitudes or eastings."),
                Y = line.Value("--y", "NAME", "The column of latitudes or northings."),
                Crs = line.Value("--crs", "EPSG:N|FILE|none",
                    "The position's coordinate system (default: the file's own; EPSG:4326 for longitude and latitude; else none).").Crs,
            },
            Metric = ModelOptions.Metric(line),
            Structures = Structures(line),
            Nugget = line.Value("--nugget", "V", "A variance added to the diagonal (default: 0). Nothing else is added to it.").Number ?? 0,
            Options = Options(line),
            Out = line.Value("--out", "FILE.mtx",
                "Where to write the factor, as Matrix Market with the input's row numbers.").Text is { } file ? [file] : [],
        };
        return session => session.Run(job);
    }

    /// <summary>None if the kernel or the range is missing, which the job refuses.</summary>
    private static (Kernel, double, string)[] Structures(Arguments line)
    {
        OptionValue[] kernels = StructureText.Items(
            line.Value("--kernel", "NAME", "exponential, matern32, matern52, matern:NU, gaussian or spherical. A+B nests."));
        OptionValue variance = line.Value("--variance", "V[,V]", "The variance of each structure (default: 1).");
        OptionValue range = line.Value("--range", "LENGTH[,LENGTH]", "The range of each structure, such as 150km.");
        OptionValue Item(OptionValue option, int k) => StructureText.Items(option, kernels.Length)[k];
        return range.Text is null
            ? []
            : [.. kernels.Select((kernel, k) =>
                (StructureText.ParseKernel(kernel.Text!), Item(variance, k).Number ?? 1, Item(range, k).Text!))];
    }

    private static FactorOptions Options(Arguments line)
    {
        static double? AtLeastOne(OptionValue option) =>
            option.Number is not < 1 ? option.Number : throw option.Refuse("must be at least 1");
        var usual = new FactorOptions();
        var options = new FactorOptions
        {
            Pattern = line.Value("--pattern", "ball|knn|select|global", "How each column's rows are chosen (default: select).")
                .Choice<PatternKind>() ?? usual.Pattern,
            Rho = AtLeastOne(line.Value("--rho", "RHO",
                "The ball's radius in length scales; every pattern gets at most its nonzeros (default: 3, in up to three dimensions).")),
            CandidateRho = AtLeastOne(line.Value("--candidate-rho", "FACTOR",
                "Selection chooses from a ball this many times as wide (default: 2)."))
                ?? usual.CandidateRho,
            Neighbors = line.Value("--neighbors", "S",
                "The nonzeros below each diagonal entry, in place of --rho (default: 30, in over three dimensions).").Integer(least: 0),
            Candidates = line.Value("--candidates", "C",
                "The most points that a column selects from (default: 4 times --neighbors, or 1024).")
                .Integer(least: 1),
            Aggregation = AtLeastOne(line.Value("--aggregate", "LAMBDA",
                "Group nearby columns whose length scales are within this factor, such as 1.5 (default: no groups).")),
            MaximinP = line.Value("--maximin-p", "P", "A length scale is the distance to the P-th nearest coarser point (default: 1).")
                .Integer(least: 1, most: 64) ?? usual.MaximinP,
            Rank = line.Value("--rank", "R", "The number of pivots of a low-rank part, on which every column is conditioned (default: 0).")
                .Integer(least: 0) ?? 0,
            Pivots = line.Value("--pivots", "RULE",
                "How they are chosen: farthest (the default), uniform, greedy, rpcholesky, kl-row, kl-column.")
                .Choice<PivotRule>() ?? usual.Pivots,
            Seed = line.Seed,
        };
        line.Exclude("--neighbors", "--rho", "--candidate-rho");
        return options switch
        {
            { Pattern: PatternKind.Ball, Neighbors: not null } =>
                throw new InputException("--pattern ball takes --rho, not --neighbors. --pattern knn takes either."),
            _ when line.Has("--pivots") && !line.Has("--rank") => throw new InputException("--pivots needs --rank, the number of pivots."),
            _ => options,
        };
    }
}
