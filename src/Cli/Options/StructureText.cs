using System.CommandLine;
using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Cli;

/// <summary>Reads options that have one item for each structure of a nested covariance.</summary>
internal static class StructureText
{
    /// <summary>The items, separated by commas or by a plus that is not the sign of an exponent.</summary>
    public static string[] Items(CommandContext context, Option<string> option) =>
        [.. context.List(option).SelectMany(item => item.Contains("e+", StringComparison.OrdinalIgnoreCase) ? [item] : item.Split('+', StringSplitOptions.TrimEntries))];

    /// <summary>The items of an option that is absent or has one for each of <paramref name="count"/> structures.</summary>
    public static string[] Items(CommandContext context, Option<string> option, int count) => Items(context, option) switch
    {
        { Length: > 0 } items when items.Length != count => throw new InputException(
            $"{option.Name} has {items.Length} value(s) for {count} structure(s). Give one for each kernel of --kernel A+B; decimals take a point."),
        string[] items => items,
    };

    public static Kernel ParseKernel(string name)
    {
        try
        {
            return Kernel.Parse(name);
        }
        catch (FormatException fault)
        {
            throw new InputException($"--kernel: {fault}{Spelling.Suggest(name, ["exponential", "matern32", "matern52", "gaussian", "spherical"])}", fault);
        }
    }
}
