using System.CommandLine;
using Geostat.Exporters;
using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Cli;

internal sealed class FactorCommand : CliCommand
{
    // In the order of the enumerations.
    private static readonly string[] Patterns = ["select", "ball", "knn", "global"];
    private static readonly string[] PivotRules = ["farthest", "uniform", "greedy", "rpcholesky", "kl-row", "kl-column"];

    private readonly MatrixOptions _matrix;
    private readonly Option<string> _pattern, _rho, _candidateRho, _neighbors, _candidates, _aggregate, _maximinP, _rank, _pivots, _out;

    public FactorCommand()
        : base("factor", "Write a sparse inverse Cholesky factor of a kernel matrix.")
    {
        _matrix = new MatrixOptions(this);
        _pattern = this.AddValue("--pattern", "ball|knn|select|global", "How each column's rows are chosen (default: select).");
        _rho = this.AddValue("--rho", "RHO", "The ball's radius in length scales; every pattern gets at most its nonzeros (default: 3, in up to three dimensions).");
        _candidateRho = this.AddValue("--candidate-rho", "FACTOR", "Selection chooses from a ball this many times as wide (default: 2).");
        _neighbors = this.AddValue("--neighbors", "S", "The nonzeros below each diagonal entry, in place of --rho (default: 30, in over three dimensions).");
        _candidates = this.AddValue("--candidates", "C", "The most points that a column selects from (default: 4 times --neighbors, or 1024).");
        _aggregate = this.AddValue("--aggregate", "LAMBDA", "Group nearby columns whose length scales are within this factor, such as 1.5 (default: no groups).");
        _maximinP = this.AddValue("--maximin-p", "P", "A length scale is the distance to the P-th nearest coarser point (default: 1).");
        _rank = this.AddValue("--rank", "R", "The number of pivots of a low-rank part, on which every column is conditioned (default: 0).");
        _pivots = this.AddValue("--pivots", "RULE", $"How they are chosen: {string.Join(", ", PivotRules)} (default: farthest).");
        _out = this.AddValue("--out", "FILE.mtx", "Where to write the factor, as Matrix Market with the input's row numbers.");
    }

    public override Task RunAsync(CommandContext context)
    {
        FactorOptions options = Parse(context);
        OutputFile? file = context.Text(_out) is { } path ? context.Outputs.Reserve(path, MatrixMarket.Extension) : null;
        PositiveDefiniteMatrix matrix = _matrix.Read(context);
        if (context.Has(_candidateRho) && options.Reaches(matrix).Offer.Rho is null)
        {
            throw new InputException("--candidate-rho widens the ball, so in over three dimensions it needs --rho. With a number of neighbours, give --candidates.");
        }

        SparseFactor factor = Compute(context, matrix, options);
        Summarize(context, factor, options);
        if (file is not null)
        {
            using IDisposable stage = context.Stage("write");
            MatrixMarket.Write(file, factor, context.Execution);
        }

        return Task.CompletedTask;
    }

    private static void Summarize(CommandContext context, SparseFactor factor, FactorOptions options)
    {
        string pattern = Patterns[(int)options.Pattern];
        context.Summary.Add("Pattern", $"{pattern}, {Words.Count(factor.NonzeroCount)} nonzeros ({(double)factor.NonzeroCount / factor.Size:F1} per column) in {Words.Count(factor.GroupCount)} groups");
        if (factor.Pivots.Count > 0)
        {
            context.Summary.Add("Low rank", $"{Words.Count(factor.Pivots.Count)} pivots, by {PivotRules[(int)options.Pivots]}");
        }

        context.Summary.Add("Score", $"{Words.Number(factor.LogDeterminant)} (the sum of -2 log L_ii; lower is better)");
        context.Summary.AddJson(json =>
        {
            json["points"] = factor.Size;
            json["pattern"] = pattern;
            json["nonzeros"] = factor.NonzeroCount;
            json["groups"] = factor.GroupCount;
            json["rank"] = factor.Pivots.Count;
            json["score"] = factor.LogDeterminant;
        });
    }

    private static double? AtLeastOne(CommandContext context, Option<string> option) =>
        context.Number(option) is not { } value ? null
        : value >= 1 ? value
        : throw new InputException($"{option.Name} must be at least 1, not {Words.Number(value)}.");

    private SparseFactor Compute(CommandContext context, PositiveDefiniteMatrix matrix, FactorOptions options)
    {
        using IDisposable stage = context.Stage("factor");
        try
        {
            return SparseFactor.Compute(matrix, options, context.Execution);
        }
        catch (NotPositiveDefiniteException fault)
        {
            string cause = fault.Twin is { } twin
                ? $"That point repeats the one at index {twin}. Remove one of them, or give a --nugget."
                : "To rounding, other points determine that one. Give a larger --nugget, such as 1e-8 of the variance, or a rougher kernel or a shorter range.";
            throw new InputException($"{_matrix.Input(context)}: the matrix is not positive definite at index {fault.Index} (data rows count from 0). {cause}", fault);
        }
        catch (OutOfMemoryException fault)
        {
            throw new InputException("The factor does not fit in memory. Lower --rho, --neighbors or --rank.", fault);
        }
    }

    private FactorOptions Parse(CommandContext context)
    {
        context.Exclude(_neighbors, _rho, _candidateRho);
        var defaults = new FactorOptions();
        var options = new FactorOptions
        {
            Pattern = (PatternKind)Array.IndexOf(Patterns, context.Choice(_pattern, Patterns) ?? Patterns[0]),
            Rho = AtLeastOne(context, _rho),
            CandidateRho = AtLeastOne(context, _candidateRho) ?? defaults.CandidateRho,
            Neighbors = context.Integer(_neighbors, least: 0),
            Candidates = context.Integer(_candidates, least: 1),
            Aggregation = AtLeastOne(context, _aggregate),
            MaximinP = context.Integer(_maximinP, least: 1, most: FactorOptions.MostMaximinP) ?? defaults.MaximinP,
            Rank = context.Integer(_rank, least: 0) ?? 0,
            Pivots = (PivotRule)Array.IndexOf(PivotRules, context.Choice(_pivots, PivotRules) ?? PivotRules[0]),
            Seed = context.Seed,
        };
        return options is { Pattern: PatternKind.Ball, Neighbors: not null } ? throw new InputException("--pattern ball takes --rho, not --neighbors. --pattern knn takes either.")
            : context.Has(_pivots) && !context.Has(_rank) ? throw new InputException("--pivots needs --rank, the number of pivots.")
            : options;
    }
}
