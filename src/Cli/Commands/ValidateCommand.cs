using System.CommandLine;
using Geostat.Exporters;
using Geostat.Geo;
using Geostat.Importers;
using Geostat.Kriging;

namespace Geostat.Cli;

internal sealed class ValidateCommand : CliCommand
{
    private const int DefaultFolds = 10;

    private readonly ObservationOptions _observations;
    private readonly ModelOptions _model;
    private readonly Option<string> _test, _folds, _by, _report;
    private readonly Option<bool> _refit;
    private readonly Option<string[]> _out;

    public ValidateCommand()
        : base("validate", "Accuracy and coverage on held-out observations.")
    {
        _observations = new ObservationOptions(this);
        _model = new ModelOptions(this);
        _test = this.AddValue("--test", "FILE", "Observations to predict. They are used only for scoring.");
        _folds = this.AddValue("--folds", "K|loo", $"The number of folds (default: {DefaultFolds}), or loo to leave out one row at a time.");
        _by = this.AddValue("--by", "random|block|day|COLUMN", "What a fold is made of: rows, blocks of space, whole days, or the groups of a column, also written column:NAME (default: random).");
        _refit = this.AddFlag("--refit", "Choose and fit the model anew in each fold, in place of once on all the rows.");
        _out = this.AddRepeated("--out", "FILE", "The held-out rows with observed, mean and sd, noise included: .csv, .parquet, .gpkg or .geojson.");
        _report = Reports.AddOption(this);
    }

    public override Task RunAsync(CommandContext context)
    {
        context.Exclude(_test, _folds, _by, _refit);
        bool leaveOneOut = context.Text(_folds)?.ToLowerInvariant() == "loo";
        int folds = leaveOneOut ? int.MaxValue : context.Integer(_folds, least: 2) ?? DefaultFolds;
        if (context.Has(_refit) && _model.IsSaved(context))
        {
            throw new InputException("--refit and --model cannot be used together: a saved model is used as it is.");
        }

        OutputFile[] files = [.. context.Texts(_out).Select(path => context.Outputs.Reserve(path, TableFormats.Extensions))];
        OutputFile? report = Reports.Reserve(context, _report);
        string by = context.Text(_by) ?? "random";
        string[] groupColumn = by.ToLowerInvariant() is "random" or "block" or "day" ? [] : [ColumnIn(by)];
        ReadOptions options = _observations.Parse(context) with { Covariates = _model.Covariates(context) };
        Observations observations = _observations.Read(context, options with { Keep = groupColumn, KeepAll = files.Length > 0 && !context.Has(_test) });
        Observations? test = context.Text(_test) is { } path ? _observations.ReadTest(context, path, options with { KeepAll = files.Length > 0 }, observations) : null;

        int[]? dealt = test is not null || (leaveOneOut && !context.Has(_by) && !context.Has(_refit)) ? null : Deal(observations, by, folds, context.Seed);
        SpatialModel model = _model.Resolve(context, observations);
        HoldOut result = Predict(context, model, observations, test, dealt);
        foreach (string warning in result.Warnings)
        {
            context.Warn(warning);
        }

        string method = test is not null ? "a test file" : dealt is null ? "each row in turn" : $"{dealt.Max() + 1} folds by {by}";
        bool refitted = context.Has(_refit) && model.Report is not null;
        string fitting = _model.IsSaved(context) || model.Report is null ? "the model was given, not fitted"
            : test is not null ? "the model was fitted without it"
            : refitted ? "the model was refitted in each fold" : "the model was fitted once, on all rows (--refit fits it in each fold)";
        ScoreSummary.Add(context, result, model, $"{method}; {fitting}");
        context.Summary.AddJson(json => (json["held_out"], json["refitted"]) = (method, refitted));

        using IDisposable stage = context.Stage("write");
        Array.ForEach(files, file => TableFormats.Write(file, Features.Of(Rows(result, dealt), "validation"), context.Execution));
        if (report is not null)
        {
            Reports.WriteValidation(context, report, observations, model, result);
        }

        return Task.CompletedTask;
    }

    /// <summary>A column that is itself named random, block or day is given as column:NAME.</summary>
    private static string ColumnIn(string by) => by.StartsWith("column:", StringComparison.OrdinalIgnoreCase) ? by["column:".Length..] : by;

    private static int[] Deal(Observations observations, string by, int folds, int seed) => by.ToLowerInvariant() switch
    {
        "random" => Folds.Random(observations, folds, seed),
        "block" => Folds.Blocks(observations, folds == int.MaxValue ? throw new InputException("--by block needs a number of --folds.") : Math.Min(folds, Math.Max(2, observations.Count)), seed),
        "day" => Folds.Days(observations, folds, seed),
        _ => Folds.ByGroup([.. Enumerable.Range(0, observations.Count).Select(observations.Attributes!.Find(ColumnIn(by))!.GetText).Select(label => label ?? "")], folds, seed),
    };

    /// <summary>The rows' own columns, then the results.</summary>
    private static PointTable Rows(HoldOut result, int[]? folds)
    {
        Observations observed = result.Observed;
        PointTable rows = new PointTable(observed.Sites, observed.Attributes!, observed.CoordinateNames.X, observed.CoordinateNames.Y)
            .With(Column.OfNumbers("observed", observed.Values))
            .With(Column.OfNumbers("mean", result.Predicted.Mean))
            .With(Column.OfNumbers("sd", result.Predicted.Sd));
        return folds is null ? rows : rows.With(Column.OfIntegers("fold", Array.ConvertAll(folds, fold => (long?)fold)));
    }

    private HoldOut Predict(CommandContext context, SpatialModel model, Observations observations, Observations? test, int[]? folds)
    {
        Posterior? posterior = test is null ? null : _model.Condition(context, model, observations);
        using IDisposable stage = context.Stage("predict");
        if (folds is null)
        {
            return test is null ? HoldOut.LeaveOneOut(model, observations, _model.Kriging(context), context.Execution) : HoldOut.Test(posterior!, test, context.Execution);
        }

        // The folds keep one transform, so that their scores can be pooled.
        ModelSpec? spec = context.Has(_refit) ? _model.Spec(context, observations.Sites) with { BoxCox = model.BoxCox, FitBoxCox = false } : null;
        (KrigingOptions options, Factorization.Execution inner) = (_model.Kriging(context), context.Execution.Silent);
        return HoldOut.CrossValidate(
            observations, folds, training => (spec is null ? model : SpatialModel.Fit(training, spec, inner)).Condition(training, options, inner), context.Execution);
    }
}
