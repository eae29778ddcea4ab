using System.Collections;
using System.Runtime.CompilerServices;

namespace Geostat.Mapping;

/// <summary>A setting of a request with its name, for checks whose errors name it. The compiler supplies the name.</summary>
internal sealed class Setting(object? value, [CallerArgumentExpression(nameof(value))] string expression = "")
{
    public Wording Name => Wording.Setting(expression[(expression.LastIndexOf('.') + 1)..]);

    public bool IsGiven => value is not (null or false or ICollection { Count: 0 });

    /// <summary>The name of the first of some settings that is given; null if none is.</summary>
    public static Wording? FirstGiven(params Setting[] settings) =>
        settings.Where(setting => setting.IsGiven).Select(setting => setting.Name).FirstOrDefault();

    /// <summary>Refuses the first setting together with any of the others.</summary>
    public static void Exclude(Setting first, params Setting[] others)
    {
        if (first.IsGiven && FirstGiven(others) is { } other)
        {
            throw new InputException($"{first.Name} and {other} cannot be used together.");
        }
    }

    public static void Within(int? value, int least, int most, [CallerArgumentExpression(nameof(value))] string expression = "")
    {
        if (value < least || value > most)
        {
            throw new InputException($"{new Setting(value, expression).Name} must be a whole number from {least} to {most}, not {value}.");
        }
    }

    public static void Positive(double? value, [CallerArgumentExpression(nameof(value))] string expression = "")
    {
        if (value is not (null or (> 0 and < double.PositiveInfinity)))
        {
            throw new InputException($"{new Setting(value, expression).Name} must be above 0, not {value}.");
        }
    }
}
