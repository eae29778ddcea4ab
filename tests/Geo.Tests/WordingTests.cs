using CsCheck;

namespace Geostat.Geo.Tests;

public class WordingTests
{
    private static string Flag(string name) => $"<{name}>";

    [Fact]
    public void NoTextInAHoleIsTakenForASetting() => Gen.String[Gen.Char["`{}Ab -"], 0, 12].Sample(
        text => new InputException($"{text} needs `Time` {text}").Spell(Flag) == $"{text} needs <Time> {text}"
            && new InputException(text).Spell(Flag) == text,
        seed: "0000000000001");

    [Fact]
    public void SettingsSurviveWrappingAndStoring()
    {
        var notice = Notice.Warning("code", $"`X``Y` and {"`Z`"} {1234.5:N1}");
        var fault = new InputException($"{"a.csv"}: {new InputException($"{notice} Give `Crs`.")}");
        Assert.Equal("a.csv: `X``Y` and `Z` 1,234.5 Give `Crs`.", fault.Message);
        Assert.Equal("a.csv: <X><Y> and `Z` 1,234.5 Give <Crs>.", Wording.FromPieces(fault.Wording.ToPieces()).Spell(Flag));
    }
}
