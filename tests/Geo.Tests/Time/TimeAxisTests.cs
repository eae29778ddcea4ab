using System.Globalization;
using CsCheck;

namespace Geostat.Geo.Tests;

public class TimeAxisTests
{
    [Theory]
    [InlineData("yyyy-MM-dd'T'HH:mm:sszzz")]
    [InlineData("yyyyMMdd'T'HHmmsszzz")]
    [InlineData("ddd, dd MMM yyyy HH:mm:ss zzz")]
    [InlineData("MMMM d, yyyy h:mm:ss tt zzz")]
    public void TimesReadAsTheRuntimeWritesThem(string format) => Gen.Select(Gen.Long[-4_000_000_000, 8_000_000_000], Gen.Int[-48, 48]).Sample(
        (seconds, quarters) => seconds == TimeAxis.Calendar.ParseInstant(
            DateTimeOffset.FromUnixTimeSeconds(seconds).ToOffset(TimeSpan.FromMinutes(15 * quarters)).ToString(format, CultureInfo.InvariantCulture)),
        seed: "0N0XIzNsQ0O2",
        iter: 1000);

    [Theory]
    [InlineData("2023-02-29")]
    [InlineData("2023-04-03T25:00")]
    [InlineData("2023-04-03 10:00 EST")]
    [InlineData("03/04/2023")]
    [InlineData("yesterday")]
    public void DoubtfulTimeIsRefused(string text) => Assert.Throws<InputException>(() => TimeAxis.Calendar.ParseInstant(text));

    [Fact]
    public void DurationsAreInTheUnitOfTheAxis()
    {
        Assert.Equal(21_600, TimeAxis.Calendar.ParseDuration("6h"));
        Assert.Equal(0.25, TimeAxis.Numbers(86400).ParseDuration("6h"));
        Assert.Equal("1.5d", TimeAxis.Calendar.FormatDuration(129_600));
        Assert.Equal("2016-09-01T18:30:00.25Z", TimeAxis.Calendar.Format(1472754600.25));
        Assert.Throws<InputException>(() => TimeAxis.Numbers().ParseDuration("6h"));
    }
}
