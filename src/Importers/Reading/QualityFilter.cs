using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>
/// The conditions that keep a value's good rows: the user's, or else the product's and those that the meanings of the flags give.
/// Every other flag that bears on the value is left to a <see cref="FlagWatch"/>.
/// </summary>
internal sealed class QualityFilter
{
    private static readonly string[] OfPosition = ["position", "pos", "location", "gps", "coordinate", "coordinates", "geolocation", "nav"];

    private readonly TableSource _source;
    private readonly Condition? _where;

    /// <param name="source">The table.</param>
    /// <param name="plan">Its value and coordinates. A condition on a flag takes the place of its filter, which would undo it.</param>
    /// <param name="product">Its product, if it is one.</param>
    /// <param name="options">Has the user's own condition.</param>
    public QualityFilter(TableSource source, ReadPlan plan, Product? product, ReadOptions options)
    {
        (_source, _where) = (source, plan.Where);
        if (options.Quality is not null)
        {
            Conditions.AddRange(ReadOptions.IsNone(options.Quality) ? [] : [Parse(options.Quality)]);
            return;
        }

        (SourceColumn Column, string Rule)? recommended = product?.FindQuality(plan.Value!);
        if (recommended is var (indicator, rule) && IsLeftToUs(indicator))
        {
            Apply(product!.Row.Name, $"{Spell(indicator)} {rule}");
        }

        List<Flag> flags = Find(plan, recommended?.Column);
        foreach ((SourceColumn flag, Bearing bearing) in flags.Where(each => IsLeftToUs(each.Column)))
        {
            // A producer's rule sums up the value's other flags, though not those of its coordinates or of a later review.
            bool isSummedUp = recommended is not null && flag.Alias is not null && !flag.Words.Contains("adjusted")
                && !IsOfCoordinates(flag, plan);
            bool isCaution = product?.Row.Cautions.Contains(flag.ShortName) == true;

            // A status, or the quality of something else, is as often a fact of the site as a flag.
            bool isVague = flag.Meanings.Length == 0 && bearing != Bearing.Own && !flag.Words.Exists(NamesFlagSurely)
                && (bearing == Bearing.Possible || flag.Words is ["status"]);
            if (!isSummedUp || isCaution || Array.Exists(flag.Meanings, meaning => meaning.IsBad))
            {
                bool onlyIfBad = isVague || (isSummedUp && !isCaution);
                Use(flag, plan.Value!, applies: bearing > Bearing.Possible && !isSummedUp && !isVague, onlyIfBad, product);
            }
        }

        if (recommended is null && flags.Count == 0 && product is { Row.Quality.Length: > 0 })
        {
            source.Note(
                "no-quality-flag", $"{product.Row.Name}: the file has no quality flag known for this value, so no rows are filtered out.");
        }
    }

    public List<Condition> Conditions { get; } = [];

    public List<FlagWatch> Watches { get; } = [];

    public List<Request> Requests => [.. Conditions.SelectMany(condition => condition.Requests), .. Watches.Select(watch => watch.Request)];

    private static bool NamesFlag(string word) => ColumnNames.IsQualityWord(word) || ColumnNames.IsFlagWord(word) || word == "valid";

    private static bool NamesFlagSurely(string word) => NamesFlag(word) && word is not ("quality" or "valid");

    private static string Spell(SourceColumn column) => column.Name.Any("<>=!(),&| ".Contains) ? $"'{column.Name}'" : column.Name;

    /// <summary>The conditions that together leave out a flag's bad states.</summary>
    private static IEnumerable<string> Rules(string name, FlagMeaning[] bad)
    {
        if (Array.TrueForAll(bad, meaning => meaning.Mask is null))
        {
            return [$"{name} not in ({string.Join(", ", bad.Select(meaning => meaning.Value))})"];
        }

        if (Array.TrueForAll(bad, meaning => meaning.Value is null))
        {
            return [$"not {name} has {bad.Aggregate(0L, (bits, meaning) => bits | meaning.Mask!.Value)}"];
        }

        // A field of several bits holds a state when each of its bits agrees with the state's value.
        IEnumerable<string> Bits(FlagMeaning meaning) => Enumerable.Range(0, 63).Select(place => 1L << place)
            .Where(bit => (meaning.Mask & bit) != 0)
            .Select(bit => $"{((meaning.Value & bit) == 0 ? "not " : "")}{name} has {bit}");
        return bad.Select(meaning => $"not ({string.Join(" and ", Bits(meaning))})");
    }

    private List<Flag> Find(ReadPlan plan, SourceColumn? recommended)
    {
        SourceColumn value = plan.Value!;
        bool IsFlag(SourceColumn column) => column.Words.Exists(NamesFlag) || (value.Ancillaries.Contains(column)
            ? column.Meanings.Length > 0 || column.Words.Contains("status")
            : column.Words.Contains("status") && (column.Meanings.Length > 0 || column.Alias is null));
        List<Flag> flags =
        [
            .. _source.Columns
                .Where(column => column != value && column != recommended && !column.IsOfStation && column.Kind != ColumnKind.Time
                    && column is not { Kind: ColumnKind.Number, Words: ["qv"] }
                    && (column.Rank > 0 || value.Ancillaries.Contains(column)) && !plan.Covariates.Contains(column)
                    && IsFlag(column) && _source.IsInScope(column))
                .Select(flag => new Flag(flag, IsOfCoordinates(flag, plan) ? Bearing.Own : Companions.Of(_source, flag, value, NamesFlag))),
        ];

        // Beside quality_level_4um, which is the value's, quality_level is another channel's.
        SourceColumn[] own =
            [.. flags.Where(each => each.Bearing == Bearing.Own).Select(each => each.Column).Append(recommended).OfType<SourceColumn>()];
        bool IsReplaced(SourceColumn general) => Array.Exists(own, flag => flag.Words.Count > general.Words.Count
            && flag.Words.Take(general.Words.Count).SequenceEqual(general.Words) && flag.Words[^1] == value.Words[^1]
            && value.Words.Count > 1);
        return flags.FindAll(each => each.Bearing != Bearing.None && !(each.Bearing == Bearing.General && IsReplaced(each.Column)));
    }

    /// <summary>A good value at a bad position, depth or time is a bad row.</summary>
    private bool IsOfCoordinates(SourceColumn flag, ReadPlan plan) =>
        (Companions.Topic(flag, NamesFlag) is var topic
            && (OfPosition.Contains(topic) || (topic is "time" or "date" && plan.Time is not null)))
        || plan.Coordinates.Exists(coordinate => Companions.Of(_source, flag, coordinate, NamesFlag) == Bearing.Own);

    private bool IsLeftToUs(SourceColumn flag) => _where?.Requests.Exists(request => request.Column == flag) != true;

    private void Use(SourceColumn flag, SourceColumn value, bool applies, bool onlyIfBad, Product? product)
    {
        FlagMeaning[] meanings = flag.Meanings.Length > 0
            ? flag.Meanings
            : FlagMeaning.OfScheme($"{flag.Heading} {(flag.Words.Contains("qc") ? product?.Row.Scheme : "")}");
        var watch = new FlagWatch(flag, value, meanings, onlyIfBad);
        FlagMeaning[] bad = Array.FindAll(meanings, meaning => meaning.IsBad);
        Watches.Add(watch);
        if (applies && bad.Length > 0)
        {
            // In a scheme, a blank flag means that the review has yet to be made.
            string rule = string.Join(" and ", Rules(Spell(flag), bad));
            Apply($"Leaving out {Words.List([.. bad.Select(meaning => meaning.Text).Distinct()], 6)}", rule,
                keepsBlank: flag.Meanings.Length == 0);
        }
        else if (applies && watch.Request.Type == CellType.Text)
        {
            Conditions.Add(new([watch.Request], (cells, row) => !watch.Rejects(cells[0].Texts[row])));
        }
    }

    private void Apply(string subject, string rule, bool keepsBlank = false)
    {
        _source.Note("quality-filter", $"{subject}: keeping rows with {rule}; `Quality` none keeps all.");
        Condition condition = Parse(rule);
        Conditions.Add(keepsBlank
            ? condition with { Holds = (cells, row) => double.IsNaN(cells[0].Numbers[row]) || condition.Holds(cells, row) }
            : condition);
    }

    private Condition Parse(string rule) => ConditionParser.Parse(rule, nameof(ReadOptions.Quality), _source);

    private sealed record Flag(SourceColumn Column, Bearing Bearing);
}
