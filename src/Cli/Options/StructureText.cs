namespace Geostat.Cli;

/// <summary>Reads options that have one item for each structure of a nested covariance.</summary>
internal static class StructureText
{
    /// <summary>The items, separated by commas or by a plus that is not the sign of an exponent.</summary>
    public static OptionValue[] Items(OptionValue option) => option.Parts(option.List.SelectMany(item =>
        item.Contains("e+", StringComparison.OrdinalIgnoreCase) ? [item] : item.Split('+', StringSplitOptions.TrimEntries)));

    /// <summary>One item for each of <paramref name="count"/> structures. They have no text if the option is absent.</summary>
    public static OptionValue[] Items(OptionValue option, int count) => Items(option) switch
    {
        [] => [.. Enumerable.Repeat(option, count)],
        { } items when items.Length == count => items,
        { } items => throw new InputException(
            $"{option.Name} has {items.Length} value(s) for {count} structure(s). Give one for each kernel of --kernel A+B; "
            + $"decimals take a point."),
    };

    public static Kernel ParseKernel(string name)
    {
        try
        {
            return Kernel.Parse(name);
        }
        catch (FormatException fault)
        {
            string advice = FrontEnd.Suggest(name, ["exponential", "matern32", "matern52", "gaussian", "spherical"]);
            throw new InputException($"--kernel: {fault.Message}{advice}", fault);
        }
    }
}
