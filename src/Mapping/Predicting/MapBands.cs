namespace Geostat.Mapping;

/// <summary>A band, and the way to read it from a prediction.</summary>
internal sealed record BandRule(BandInfo Band, Func<Prediction, int, double> Value);

/// <summary>The bands that a map has besides <c>mean</c> and <c>sd</c>.</summary>
public sealed record MapBands
{
    /// <summary>Probabilities whose quantiles to add. 0.05 gives the band <c>q05</c>.</summary>
    public IReadOnlyList<double> Quantiles { get; init; } = [];

    /// <summary>Values for which to add the probability that the field is above them. 400 gives the band <c>p_above_400</c>.</summary>
    public IReadOnlyList<double> Exceed { get; init; } = [];

    /// <summary>Adds the band <c>explained</c>: the share of the field's variance that the data explain, from 0 to 1.</summary>
    public bool Explained { get; init; }

    /// <summary>Leaves blank the places where the data explain less than this share.</summary>
    public double MinExplained { get; init; }

    /// <summary>Leaves blank the places that are farther than this from every observation, such as <c>50km</c>.</summary>
    public string? MaxDistance { get; init; }

    /// <summary>Gives every band for the Gaussian field itself, before any link or transform is undone.</summary>
    public bool Latent { get; init; }

    /// <summary>
    /// Gives every band for a single new reading, its noise included, which is what a validation scores. By default they are those of the
    /// expected reading.
    /// </summary>
    public bool Readings { get; init; }

    /// <summary>
    /// Adds the sums over each region, or over a grid's mapped cells: <c>area</c>, <c>total</c>, and <c>area_above_400</c> for each of
    /// <see cref="Exceed"/>, with their sds. Those of a grid go to its table files, in place of the cells.
    /// </summary>
    public bool Totals { get; init; }

    internal static string AboveName(double limit) => "p_above_" + Spell(limit);

    internal static string Spell(double number) => Spell(Exporters.NumberText.Format(number));

    internal void Check()
    {
        Combinations.Check(Combinations.If(Readings, Feature.Readings) | Combinations.If(Latent, Feature.Latent));
        if (MinExplained is not (>= 0 and < 1))
        {
            throw new InputException($"`MinExplained` must be a share from 0 up to 1, such as 0.2, not {MinExplained}.");
        }

        if (Quantiles.Where(probability => probability is not (> 0 and < 1)).ToArray() is [double bad, ..])
        {
            throw new InputException($"`Quantiles` takes probabilities between 0 and 1, such as 0.05,0.95, not {bad}.");
        }

        if (!Exceed.All(double.IsFinite))
        {
            throw new InputException($"`Exceed` takes finite numbers.");
        }
    }

    /// <summary>Says what the bands are of, since a reading's interval may be many times as wide as the map's.</summary>
    internal void Describe(Summary summary, bool isMean)
    {
        Combinations.Check(Combinations.If(Readings, Feature.Readings) | Combinations.If(isMean, Feature.Means));
        summary.Add("Bands", (Latent, Readings, isMean) switch
        {
            (true, _, _) => Wording.Plain("of the Gaussian field, before any transform is undone"),
            (_, true, _) => Wording.Plain("of a single new reading, its noise included"),
            (_, _, true) => Wording.Plain("of the mean of the expected reading"),
            _ => $"of the expected reading; a single reading scatters more (`Readings`)",
        });
        summary.AddJson(json => json["bands_of"] = Latent ? "latent field" : Readings ? "reading" : "expected reading");
    }

    /// <summary>Refuses a length that does not suit the observations' system, before any long work.</summary>
    internal void Check(CoordinateSystem crs) => _ = MaxDistance is null ? 0 : crs.ParseLength(MaxDistance, $"`MaxDistance`");

    internal BandRule[] Rules(string? unit)
    {
        string of = Readings ? " of a reading" : "";
        BandRule Quantile(double probability)
        {
            string name = "q" + Spell((100 * probability).ToString("00.#############", CultureInfo.InvariantCulture));
            var band = new BandInfo(name)
            {
                Title = $"{Words.Number(100 * probability)}% quantile{of}",
                Unit = unit,
                ScaleGroup = "quantiles"
            };
            return new(band, (prediction, i) => prediction.Quantile(i, probability));
        }

        BandRule Above(double threshold)
        {
            string value = Exporters.NumberText.Format(threshold);
            string title = $"Probability{of} above {value} {unit}".TrimEnd();
            var band = new BandInfo(AboveName(threshold)) { Title = title, Kind = BandKind.Probability };
            return new(band, (prediction, i) => prediction.Exceedance(i, threshold));
        }

        List<BandRule> rules =
        [
            new(new("mean") { Title = "Mean", Unit = unit }, (prediction, i) => prediction.Mean.Span[i]),
            new(new("sd") { Title = $"Standard deviation{of}", Unit = unit, Kind = BandKind.Spread }, (prediction, i) =>
                prediction.Sd.Span[i]),
            .. Quantiles.Select(Quantile),
            .. Exceed.Select(Above),
        ];
        if (Explained)
        {
            var band = new BandInfo("explained") { Title = "Share of variance explained", Kind = BandKind.Share };
            rules.Add(new(band, (prediction, i) => prediction.Explained(i)));
        }

        return [.. rules.DistinctBy(rule => rule.Band.Name)];
    }

    /// <summary>A number in the characters that every format allows in a name.</summary>
    private static string Spell(string number) => number.Replace('.', '_').Replace('-', 'm').Replace('+', 'p');
}
