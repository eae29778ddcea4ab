using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>
/// Several instruments and several variables are one mechanism: each row has a label, and each label has a column of the trend and
/// a noise of its own. Variables also have sills between labels, where instruments all see one field. Label 0 is what is mapped.
/// A label travels with its site as a covariate, and a site that has none, such as a target, has label 0.
/// </summary>
internal static class RowLabels
{
    private const string Key = "(label)";

    /// <summary>The label of each site; empty if they have none.</summary>
    public static ReadOnlySpan<double> Of(Sites sites) => sites.Covariates.GetValueOrDefault(Key).Span;

    /// <summary>The same sites as targets, whatever rows they came from.</summary>
    public static Sites Without(Sites sites) => Of(sites).IsEmpty ? sites : sites.WithCovariate(Key, new double[sites.Count]);

    /// <summary>1 at the sites of a label, and 0 elsewhere.</summary>
    public static double[] Indicator(Sites sites, int label) =>
        Of(sites).IsEmpty ? new double[sites.Count] : Array.ConvertAll(Of(sites).ToArray(), own => own == label ? 1.0 : 0);

    /// <summary>The names of the labels from 1 on.</summary>
    public static string[] Names(SpatialModel model) =>
        model.Instruments?.Names[1..] ?? [.. model.Joint?.Variables.Select(variable => variable.Name) ?? []];

    /// <summary>The noise variance of each label's rows, without their own errors.</summary>
    public static double[] Nuggets(SpatialModel model) =>
        model.Joint?.Nugget.OwnNoise(model.Nugget) ?? [model.Nugget, .. model.Instruments?.Others.Select(other => other.Nugget) ?? []];

    /// <summary>The sites of some rows of the mapped variable, labelled by source. Rows that name none count as the reference's.</summary>
    public static Sites SitesOf(SpatialModel model, Observations rows) => model.Instruments is null || rows.Sources.Count == 0
        ? rows.Sites
        : rows.Sites.WithCovariate(Key, Array.ConvertAll(model.Instruments.Labels(rows.Sources), label => (double)label));

    /// <summary>The noise variance of each of some rows of the mapped variable, without its own error.</summary>
    public static double[] RowNoise(SpatialModel model, Observations rows)
    {
        (double[] nuggets, double[] labels) = (Nuggets(model), Of(SitesOf(model, rows)).ToArray());
        nuggets[0] += model.Averaging?.SoundingVariance ?? 0;
        return labels.Length == 0 ? Arrays.Filled(rows.Count, nuggets[0]) : Array.ConvertAll(labels, label => nuggets[(int)label]);
    }

    /// <summary>
    /// All the rows with their labels, and the model that describes them. The rows of secondary variables follow the mapped one's, and
    /// are brought to its level and sd, so that no tolerance further on depends on their units.
    /// </summary>
    public static (SpatialModel Model, Observations Rows) Apply(SpatialModel model, Observations observations)
    {
        if (!Of(observations.Sites).IsEmpty)
        {
            return (model, observations);
        }

        RequireMatch(model, observations);
        if (model.Joint is not { } joint)
        {
            return (model, model.Instruments is null ? observations : observations.With(SitesOf(model, observations)));
        }

        double[] scales =
            [.. Enumerable.Range(0, joint.Count).Select(a => Math.Sqrt(model.Variance / Coregionalization.Sill(model, a, a)))];
        scales[0] = 1;
        Observations rows =
            Stack(Variables(model, observations), [model.Transform, .. joint.Variables.Select(one => one.Transform)], scales);
        return (Coregionalization.Scaled(model, scales) with { BoxCox = null, Floor = null, LinearAbove = null }, rows);
    }

    /// <summary>
    /// The observations of each of a model's variables. They are matched by name if the names are the model's, and else in order.
    /// </summary>
    public static Observations[] Variables(SpatialModel model, Observations observations)
    {
        string[] names = Names(model);
        bool byName = names.Order().SequenceEqual(observations.Secondary.Select(one => one.Name).Order());
        IEnumerable<Observations> others = byName
            ? observations.Secondary.OrderBy(one => Array.IndexOf(names, one.Name))
            : observations.Secondary;
        return [observations.WithSecondary([]), .. others];
    }

    /// <summary>
    /// One table of several variables, transformed and scaled, at the first one's mean, in its system and on its time axis.
    /// </summary>
    public static Observations Stack(Observations[] variables, ValueTransform[] transforms, double[] scales)
    {
        Sites first = variables[0].Sites;
        Sites[] sites = Array.ConvertAll(variables, variable => Beside(first, variable));
        (double[] Values, double[] Errors)[] parts = [.. variables.Zip(transforms, (variable, transform) => transform.Forward(variable))];
        double[] means = Array.ConvertAll(parts, part => part.Values.Length == 0 ? 0 : part.Values.Average());
        double[] Join(Func<int, ReadOnlyMemory<double>> column)
        {
            ReadOnlyMemory<double>[] pieces = [.. variables.Select((_, a) => column(a))];
            double[] joined = new double[pieces.Sum(piece => piece.Length)];
            for (int a = 0, next = 0; a < pieces.Length; next += pieces[a++].Length)
            {
                pieces[a].CopyTo(joined.AsMemory(next));
            }

            return joined;
        }

        // Covariates are the mapped variable's. A constant stands in for them elsewhere, and each variable's own mean takes it up.
        Dictionary<string, ReadOnlyMemory<double>> covariates = first.Covariates.ToDictionary(
            covariate => covariate.Key,
            covariate =>
                (ReadOnlyMemory<double>)Join(a => a == 0 ? covariate.Value : Arrays.Filled(sites[a].Count, covariate.Value.Span[0])));
        covariates[Key] = Join(a => Arrays.Filled(sites[a].Count, a));
        var all = new Sites(Join(a => sites[a].X), Join(a => sites[a].Y), first.Crs)
        {
            Z = first.HasZ ? Join(a => sites[a].Z) : null,
            Time = first.HasTime ? Join(a => sites[a].Time) : null,
            TimeAxis = first.TimeAxis,
            Covariates = covariates,
        };
        return new Observations(
            all, Join(a => Array.ConvertAll(parts[a].Values, value => (scales[0] * means[0]) + (scales[a] * (value - means[a])))))
        {
            Errors = variables.All(variable => variable.Errors.IsEmpty)
                ? null
                : Join(a => Array.ConvertAll(parts[a].Errors, variance => scales[a] * Math.Sqrt(variance))),
        };
    }

    /// <summary>A variable's sites in the system and on the time axis of others.</summary>
    public static Sites Beside(Sites first, Observations variable)
    {
        (Sites sites, string name) = (variable.Sites, Words.Quote(variable.Name));
        Wording? fault = null;
        if (sites.Count > 0 && first.HasTime && (!sites.HasTime || sites.TimeAxis.IsCalendar != first.TimeAxis.IsCalendar))
        {
            fault = $"The variable {name} has no times of the kind that the mapped one has. Give both the same, or use `Time` none.";
        }
        else if (sites.Count > 0 && first.HasZ && !sites.HasZ)
        {
            fault = $"The variable {name} has no z, and the mapped one has.";
        }
        else if (sites.Crs.IsNone != first.Crs.IsNone)
        {
            fault = $"Only one of the variable {name} and the mapped one has a coordinate system. Give both theirs, or use `Crs` none.";
        }

        return fault is null
            ? new ModelSpace(first.Crs, false, first.HasTime, first.TimeAxis).Adopt(sites)
            : throw new InputException(fault);
    }

    private static void RequireMatch(SpatialModel model, Observations observations)
    {
        if (model.Instruments is null != (observations.Sources.Count == 0))
        {
            throw model.Instruments is { } instruments
                ? new InputException(
                    $"The model has the instruments {Instruments.List(instruments.Names)}. Say which rows are whose with `Source`.")
                : new InputException($"The rows have sources, but the model has no instruments. Fit one with `Source`, or leave that out.");
        }

        int wanted = model.Joint?.Variables.Count ?? 0;
        if (observations.Secondary.Count != wanted)
        {
            string has = wanted == 0 ? "no secondary variable" : $"the secondary variable(s) {Instruments.List(Names(model))}";
            throw new InputException($"The model has {has}, and `With` gives {observations.Secondary.Count}.");
        }
    }
}
