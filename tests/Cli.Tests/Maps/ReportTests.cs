using System.Collections.Concurrent;
using System.Globalization;
using System.Text.RegularExpressions;
using PuppeteerSharp;

namespace Geostat.Cli.Tests;

/// <summary>Uses the reports in headless Chromium, as a reader would.</summary>
public sealed partial class ReportTests : MapFixture
{
    private const string Hostile = "</script><img src=x onerror=alert(1)>[red]";

    [SkippableFact]
    public async Task ReportsWorkOfflineAndKeepTextAsText()
    {
        string chromium = Oracle.Find("chromium");
        ToolResult run = Tool.Succeed(["krige", Plane(Hostile), "--value", Hostile, .. PlaneModel, "--cell", "1", "--extent", "0,0,14,6", "--report", Folder["plane.html"]]);
        Assert.Contains(Hostile, run.Output);
        File.AppendAllText(Soundings(), "-80,40,2020-02-01,NA\n");
        Tool.Succeed(["krige", Folder["soundings.csv"], .. StationModel, "--cell", "20km", "--every", "20d", "--report", Folder["series.html"]]);
        Tool.Succeed(["validate", Folder["soundings.csv"], .. StationModel, "--report", Folder["validate.html"]]);

        string[] flags = ["--no-sandbox", "--disable-gpu", "--host-resolver-rules=\"MAP * ~NOTFOUND\""];
        await using IBrowser browser = await Puppeteer.LaunchAsync(new() { ExecutablePath = chromium, Args = flags, DefaultViewport = new() { Width = 1200, Height = 1000 }, Timeout = 120_000 });
        IPage page = await browser.NewPageAsync();
        ConcurrentBag<string> faults = [];
        page.Console += (_, message) => faults.Add(message.Message.Text);
        page.PageError += (_, error) => faults.Add(error.Message);
        page.Request += (_, request) =>
        {
            if (!request.Request.IsNavigationRequest && request.Request.Url != "data:,")
            {
                faults.Add(request.Request.Url);
            }
        };

        await Open(page, "plane.html");
        await UseThePlane(page);
        await Open(page, "series.html");
        await UseTheSeries(page);
        await Open(page, "validate.html");
        Assert.Equal(["Variogram", "Calibration", "PIT histogram"], await Texts(page, "figure h3"));
        Assert.Contains("Error in sd", await Texts(page, ".layers button"));
        Assert.Empty(faults);
    }

    private static async Task UseThePlane(IPage page)
    {
        Assert.Equal([Hostile], await Texts(page, "h1"));
        Assert.Contains($"--value '{Hostile}'", (await Texts(page, "pre"))[0]);
        Assert.Empty(await Texts(page, "img"));

        (double X, double Y) before = await CheckValue(page, 400, 250);
        await page.Mouse.WheelAsync(0, -400);
        await page.EvaluateExpressionAsync("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))");
        Assert.Equal(before.X, (await CheckValue(page, 400, 250)).X, 0.02);
        Assert.InRange((await CheckValue(page, 700, 250)).X - before.X, 1, 1.5);

        // The place that is dragged stays under the pointer.
        await page.Mouse.MoveAsync(400, 250);
        await page.Mouse.DownAsync();
        await page.Mouse.MoveAsync(300, 200);
        await page.Mouse.UpAsync();
        Assert.Equal(before.Y, (await CheckValue(page, 301, 200)).Y, 0.02);

        string picture = await Picture(page);
        await page.ClickAsync(".layers button:nth-child(2)");
        Assert.NotEqual(picture, await Picture(page));
        Assert.StartsWith("Standard deviation", await Readout(page, 400, 250));
    }

    private static async Task UseTheSeries(IPage page)
    {
        Assert.Equal(["Mean", "Variogram", "Calibration", "PIT histogram"], await Texts(page, "figure h3"));
        Assert.Contains(await Texts(page, "td"), cell => cell.StartsWith("Skipped", StringComparison.Ordinal));
        string first = await Readout(page, 600, 500);
        Assert.Matches(@"(39|40)\.\d+°N, 79\.\d+°W", first);
        await page.FocusAsync("input[type=range]");
        await page.Keyboard.PressAsync("ArrowRight");
        Assert.NotEqual(first.Split('\n')[0], (await Readout(page, 601, 500)).Split('\n')[0]);
    }

    /// <summary>Checks that the readout has the plane's value at the centre of the cell under the pointer, and gives the pointer's place.</summary>
    private static async Task<(double X, double Y)> CheckValue(IPage page, int left, int top)
    {
        string text = await Readout(page, left, top);
        Match match = ReadoutPattern().Match(text);
        Assert.True(match.Success, text);
        double[] numbers = [.. match.Groups.Values.Skip(1).Select(group => double.Parse(group.Value, CultureInfo.InvariantCulture))];
        Assert.Equal(Math.Floor(numbers[1]) + 0.5 + 10 * (Math.Floor(numbers[2]) + 0.5), numbers[0], 0.06);
        return (numbers[1], numbers[2]);
    }

    private static async Task<string> Readout(IPage page, int left, int top)
    {
        await page.Mouse.MoveAsync(left, top);
        return (await Texts(page, ".readout"))[0];
    }

    private static Task<string> Picture(IPage page) => page.EvaluateExpressionAsync<string>("document.querySelector('canvas').toDataURL()");

    private static Task<string[]> Texts(IPage page, string selector) =>
        page.EvaluateFunctionAsync<string[]>("selector => [...document.querySelectorAll(selector)].map(node => node.textContent)", selector);

    [GeneratedRegex(@"Mean: (\S+).*\nx (\S+) +y (\S+)", RegexOptions.Singleline)]
    private static partial Regex ReadoutPattern();

    /// <summary>Opens a report and scrolls past its findings, so that the map is where the pointer will be.</summary>
    private async Task Open(IPage page, string name)
    {
        await page.GoToAsync(new Uri(Folder[name]).AbsoluteUri);
        await page.EvaluateExpressionAsync("scrollTo(0, document.querySelector('.map').offsetTop - 100)");
    }
}
