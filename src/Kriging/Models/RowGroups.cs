using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>Rows that read one variable with one instrument. Each group has a level, which is an effect, and a noise of its own.</summary>
/// <param name="Name">The source's or the variable's.</param>
/// <param name="Variable">0 for the mapped variable, and from 1 on the secondary ones.</param>
/// <param name="Nugget">The noise variance of a row, without its own error.</param>
/// <param name="Gain">How much of a change in the field a row shows.</param>
internal sealed record RowGroup(string Name, int Variable, double Nugget, double Gain = 1);

/// <summary>Sorts observations into a model's groups: the reference, then the other instruments, then the secondary variables.</summary>
internal static class RowGroups
{
    public static RowGroup[] Of(SpatialModel model)
    {
        double[] nuggets = model.Joint?.Nugget.OwnNoise(model.Nugget) ?? [model.Nugget];
        return
        [
            new(model.Instruments?.Reference ?? "", 0, nuggets[0]),
            .. model.Instruments?.Others.Select(other => new RowGroup(other.Name, 0, other.Nugget, other.Gain)) ?? [],
            .. model.Joint?.Variables.Select((variable, k) => new RowGroup(variable.Name, k + 1, nuggets[k + 1])) ?? [],
        ];
    }

    /// <summary>The sites of some rows of the mapped variable, grouped by source. Rows that name none count as the reference's.</summary>
    public static Sites SitesOf(SpatialModel model, Observations rows) =>
        model.Instruments is null || rows.Sources.Count == 0 ? rows.Sites : rows.Sites.InGroups(model.Instruments.Groups(rows.Sources));

    /// <summary>
    /// The observations of each of a model's variables. They are matched by name if the names are the model's, and else in order.
    /// </summary>
    public static Observations[] Variables(SpatialModel model, Observations observations)
    {
        if (observations.Secondary.Count == 0)
        {
            return [observations];
        }

        string[] names = model.SecondaryNames;
        bool byName = names.Order().SequenceEqual(observations.Secondary.Select(one => one.Name).Order());
        IEnumerable<Observations> others = byName
            ? observations.Secondary.OrderBy(one => Array.IndexOf(names, one.Name))
            : observations.Secondary;
        return [observations.WithSecondary([]), .. others];
    }

    /// <summary>The sites of all the <see cref="Variables"/> in turn, with their groups.</summary>
    public static Sites Stack(SpatialModel model, Observations[] variables)
    {
        Sites mapped = SitesOf(model, variables[0]);
        if (variables.Length == 1)
        {
            return mapped;
        }

        int sources = model.Instruments?.Others.Count ?? 0;
        IEnumerable<int> others = variables.Skip(1).SelectMany((one, k) => Enumerable.Repeat(sources + k + 1, one.Count));
        return Stack(variables).InGroups([.. mapped.Groups ?? new int[mapped.Count], .. others]);
    }

    /// <summary>The sites of several variables in turn, in the first one's system and on its time axis.</summary>
    public static Sites Stack(Observations[] variables)
    {
        Sites first = variables[0].Sites;
        Sites[] sites = Array.ConvertAll(variables, variable => Beside(first, variable));
        ReadOnlyMemory<double> Join(Func<int, ReadOnlyMemory<double>> column) =>
            Arrays.Join([.. variables.Select((_, a) => column(a).ToArray())]);

        // Covariates are the mapped variable's. A constant stands in for them elsewhere, and each variable's own mean takes it up.
        return new Sites(Join(a => sites[a].X), Join(a => sites[a].Y), first.Crs)
        {
            Z = first.HasZ ? Join(a => sites[a].Z) : default,
            Time = first.HasTime ? Join(a => sites[a].Time) : default,
            TimeAxis = first.TimeAxis,
            Covariates = first.Covariates.ToDictionary(
                covariate => covariate.Key,
                covariate => Join(a => a == 0 ? covariate.Value : Arrays.Filled(sites[a].Count, covariate.Value.Span[0]))),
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

    /// <summary>Refuses observations whose sources or secondary variables are not the model's.</summary>
    public static void RequireMatch(SpatialModel model, Observations observations)
    {
        if (model.Instruments is null != (observations.Sources.Count == 0))
        {
            throw model.Instruments is { } instruments
                ? new InputException(
                    $"The model has the instruments {Instruments.List(instruments.Names)}. Say which rows are whose with `Source`.")
                : new InputException($"The rows have sources, but the model has no instruments. Fit one with `Source`, or leave that out.");
        }

        string[] wanted = model.SecondaryNames;
        if (observations.Secondary.Count != wanted.Length)
        {
            string has = wanted.Length == 0 ? "no secondary variable" : $"the secondary variable(s) {Instruments.List(wanted)}";
            throw new InputException($"The model has {has}, and `With` gives {observations.Secondary.Count}.");
        }
    }
}
