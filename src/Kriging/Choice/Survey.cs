using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>What every step of the automatic choice works from: the rows, what is given, and what the design can tell.</summary>
internal sealed class Survey
{
    /// <summary>The most rows in choosing a scale, in the search, and in the last fit. More would only confirm what these show.</summary>
    public const int TrialRows = 2000, SearchRows = 20_000, FinalRows = 60_000;

    private readonly Lazy<(Observations, int[])> _sample, _trial;
    private readonly DataScales _scales;

    /// <param name="rows">In order, and in the system that the model measures in.</param>
    /// <param name="spec">What is given.</param>
    /// <param name="execution">Where to run.</param>
    public Survey(Observations rows, ModelSpec spec, Execution execution)
    {
        (Rows, Spec, Fitter, Design) = (rows, spec, new Fitter(execution), new SamplingDesign(rows.Sites, execution));

        // What changes much faster than passes follow each other cannot be mapped. It is left to the errors of a pass.
        _scales = DataScales.Of(RowGroups.Stack([rows, .. rows.Secondary])) with { ShortestTime = (Design.Passes?.UsualPause ?? 0) / 4 };
        SecondaryScales = [.. rows.Secondary.Select(_ => default(ValueTransform))];
        _sample = new(() => FitRows.Sample(Rows, SearchRows, Outline, execution));
        _trial = new(() => FitRows.Sample(Rows, TrialRows, Outline, execution));
    }

    public Observations Rows { get; }

    public ModelSpec Spec { get; }

    public Fitter Fitter { get; }

    public SamplingDesign Design { get; }

    public Execution Execution => Fitter.Execution;

    public ValueTransform[] SecondaryScales { get; init; }

    /// <summary>True for a variable that only informs another. A model has no place for its bounds or its wrap.</summary>
    public bool IsSecondary { get; init; }

    public GapGroups Groups => field ??= GapGroups.Of(Rows.Sites, Design, Execution);

    /// <summary>The pooled cells of plain readings that come in passes; null for other rows.</summary>
    public PassCells? Stretches { get; set; }

    /// <summary>The rows of the search, and the index of each.</summary>
    public (Observations Rows, int[] Indices) Sample => _sample.Value;

    /// <summary>The same for the first candidates.</summary>
    public (Observations Rows, int[] Indices) Trial => _trial.Value;

    /// <summary>A model with the right groups and axes, whose sizes are those of the priors.</summary>
    public SpatialModel Outline =>
        field ??= Start(Spec.Transform, _scales with { Variances = Arrays.Filled(1 + Rows.Secondary.Count, 1) }).Model;

    /// <summary>The rows for the last fit of a candidate. Whoever gives the structures wants their estimates, and gets more.</summary>
    public Observations Final(Candidate candidate) => candidate.Model.Averaging is not null
        ? candidate.Rows!
        : FitRows.Sample(Rows, (Spec.Structures.Count > 0 ? 2 : 1) * FinalRows, candidate.Model, Execution).Rows;

    /// <summary>The data's scales when the mapped variable has some transform.</summary>
    public DataScales ScalesUnder(ValueTransform scale) => _scales with
    {
        Variances =
        [
            DataScales.VarianceOf(scale.Forward(Rows).Values, Spec.Trend?.Mean),
            .. SecondaryScales.Zip(Rows.Secondary, (own, variable) => DataScales.VarianceOf(own.Forward(variable).Values, null)),
        ],
    };

    /// <summary>The given model or the plainest, not yet fitted.</summary>
    public Candidate Start(ValueTransform scale, DataScales? scales = null) =>
        StartingModel.Create(Spec, Rows, [scale, .. SecondaryScales], scales ?? ScalesUnder(scale), Design.SeesPlacesAgain);
}
