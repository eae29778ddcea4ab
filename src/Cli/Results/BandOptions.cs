using System.CommandLine;
using System.Globalization;
using Geostat.Exporters;
using Geostat.Geo;
using Geostat.Kriging;

namespace Geostat.Cli;

/// <summary>A band, and the way to read it from a prediction.</summary>
internal sealed record BandRule(BandInfo Band, Func<Prediction, int, double> Value);

/// <summary>The options that add bands to the mean and sd.</summary>
internal sealed class BandOptions(Command command)
{
    private readonly Option<string> _quantiles = command.AddValue("--quantiles", "P,P", "Add the quantiles at these probabilities, such as 0.05,0.95, as q05 and q95.");
    private readonly Option<string> _exceed = command.AddValue("--exceed", "VALUE,VALUE", "Add the probability that the field is above each value, as p_above_VALUE.");
    private readonly Option<bool> _explained = command.AddFlag("--explained", "Add the share of the field's variance that the data explain, from 0 to 1.");
    private readonly Option<string> _minExplained = command.AddValue("--min-explained", "SHARE", "Leave blank the places where the data explain less than this share, such as 0.2.");

    /// <summary>The share below which a place is blank.</summary>
    public double LeastExplained(CommandContext context) => (context.Number(_minExplained) ?? 0) is >= 0 and < 1 and var share
        ? share
        : throw new InputException($"--min-explained must be a share from 0 up to 1, such as 0.2, not {context.Text(_minExplained)}.");

    public List<BandRule> Rules(CommandContext context, string? unit)
    {
        List<BandRule> rules =
        [
            new(new("mean") { Title = "Mean", Unit = unit }, (prediction, i) => prediction.Mean.Span[i]),
            new(new("sd") { Title = "Standard deviation", Unit = unit, Kind = BandKind.Spread }, (prediction, i) => prediction.Sd.Span[i]),
        ];
        foreach (double probability in context.Numbers(_quantiles))
        {
            if (probability is not (> 0 and < 1))
            {
                throw new InputException($"--quantiles takes probabilities between 0 and 1, such as 0.05,0.95, not {Words.Number(probability)}.");
            }

            string name = "q" + Spell((100 * probability).ToString("00.#############", CultureInfo.InvariantCulture));
            var band = new BandInfo(name) { Title = $"{Words.Number(100 * probability)}% quantile", Unit = unit, ScaleGroup = "quantiles" };
            rules.Add(new(band, (prediction, i) => prediction.Quantile(i, probability)));
        }

        foreach (double threshold in context.Numbers(_exceed))
        {
            string value = NumberText.Format(threshold);
            var band = new BandInfo("p_above_" + Spell(value)) { Title = $"Probability above {value} {unit}".TrimEnd(), Kind = BandKind.Probability };
            rules.Add(new(band, (prediction, i) => prediction.Exceedance(i, threshold)));
        }

        if (context.Has(_explained))
        {
            rules.Add(new(new("explained") { Title = "Share of variance explained", Kind = BandKind.Share }, (prediction, i) => prediction.Explained(i)));
        }

        return [.. rules.DistinctBy(rule => rule.Band.Name)];
    }

    /// <summary>A number in the characters that every format allows in a name.</summary>
    private static string Spell(string number) => number.Replace('.', '_').Replace('-', 'm').Replace('+', 'p');
}
