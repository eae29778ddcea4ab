using System.Text;

namespace Geostat.Exporters;

/// <summary>One HTML file that works offline. Its parts stand in the order in which they are added, and all text is escaped here.</summary>
internal sealed class HtmlReport(string title, string subtitle)
{
    /// <summary>The most values of all a map's layers together: 16 MB of the file.</summary>
    public const int MostValues = 3_000_000;

    private readonly StringBuilder _body = new();
    private bool _hasMap;

    /// <summary>The bands that a report has room for: all, or those at evenly spread times of a long series.</summary>
    public static int[] Choose(IReadOnlyList<BandInfo> bands)
    {
        const int MostLayers = 120;
        int[][] steps = BandInfo.Steps(bands);
        int stride = (bands.Count - 1) / MostLayers + 1;
        return [.. steps.Where((_, index) => index % stride == 0).SelectMany(step => step).Take(MostLayers)];
    }

    public void AddHeading(string text) => Add("h2", text);

    public void AddText(string text) => Add("p", text);

    /// <summary>Small print.</summary>
    public void AddNote(string text) => Add("p", text, " class=\"caption\"");

    /// <summary>Statements in a list that stands out.</summary>
    public void AddFindings(IEnumerable<string> findings)
    {
        _body.Append("<ul class=\"findings\">\n");
        foreach (string finding in findings)
        {
            Add("li", finding);
        }

        _body.Append("</ul>\n");
    }

    public void AddWarning(string text) => Add("p", text, " class=\"warning\"");

    /// <summary>Text in a fixed-width font, such as a command.</summary>
    public void AddCode(string text) => Add("pre", text);

    /// <summary>A map that pans, zooms, switches layers and shows the value under the pointer.</summary>
    public void AddMap(MapScene scene)
    {
        _hasMap = true;
        _body.Append("<div class=\"map\"><script type=\"application/json\">").Append(MapJson.Write(scene)).Append("</script>");
        _body.Append("<noscript>The map needs JavaScript.</noscript></div>\n");
        AddNote(string.Join(". ", scene.Caption()) + ".");
    }

    /// <summary>Charts side by side.</summary>
    public void AddCharts(IEnumerable<Chart> charts) => _body.Append("<div class=\"charts\">\n").AppendJoin("", charts.Select(ChartSvg.Render)).Append("</div>\n");

    /// <summary>Labelled lines. An empty label continues the one above.</summary>
    public void AddFacts(IEnumerable<(string Label, string Text)> facts)
    {
        _body.Append("<dl>\n");
        foreach ((string label, string text) in facts)
        {
            Add("dt", label);
            Add("dd", text);
        }

        _body.Append("</dl>\n");
    }

    public void AddTable(string[] header, IEnumerable<string[]> rows)
    {
        _body.Append("<div class=\"table\"><table>\n<tr>");
        Array.ForEach(header, cell => Add("th", cell));
        foreach (string[] row in rows)
        {
            _body.Append("</tr><tr>");
            Array.ForEach(row, cell => Add("td", cell));
        }

        _body.Append("</tr></table></div>\n");
    }

    public void Write(OutputFile file)
    {
        // The policy lets these scripts run, and lets the page load nothing.
        string[] scripts = _hasMap ? ["map-drawing.js", "map-controls.js"] : [];
        string allowed = scripts is [] ? "'none'" : string.Join(' ', scripts.Select(name => $"'sha256-{Asset.Sha256(name)}'"));
        file.WriteText($"""
            <!doctype html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src {allowed}">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <link rel="icon" href="data:,">
            <title>{Markup.Escape(title)}</title>
            <style>
            {Asset.ReadText("report.css")}</style>
            </head>
            <body>
            <header><h1>{Markup.Escape(title)}</h1><p>{Markup.Escape(subtitle)}</p></header>
            <main>
            {_body}</main>
            {string.Concat(scripts.Select(name => $"<script>{Asset.ReadText(name)}</script>"))}
            </body>
            </html>

            """);
    }

    private void Add(string element, string text, string attributes = "") =>
        _body.Append('<').Append(element).Append(attributes).Append('>').Append(Markup.Escape(text)).Append("</").Append(element).Append(">\n");
}
