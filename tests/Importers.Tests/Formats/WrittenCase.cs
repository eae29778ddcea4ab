using System.Text.Json;
using System.Text.Json.Nodes;
using Geostat.Geo;

namespace Geostat.Importers.Tests;

/// <summary>One case that a script in Writers/ has written, with what must come of it.</summary>
/// <param name="Files">The inputs.</param>
/// <param name="Options">Members of <see cref="ReadOptions"/>.</param>
/// <param name="Notice">The code of a notice that must be given.</param>
/// <param name="Refusal">Words of the message, if the input must be refused.</param>
/// <param name="Rows">The columns to expect. Rows may come in any order.</param>
internal sealed record WrittenCase(string[] Files, JsonObject Options, string? Notice, string[]? Refusal, Dictionary<string, double[]> Rows)
{
    public static void Write(string script, ScratchFolder folder, params string[] modules)
    {
        foreach (string module in modules)
        {
            Oracle.Require(Directory.Exists("/usr/lib/python3/dist-packages/" + module), $"Python's {module}");
        }

        Oracle.Run("/usr/bin/python3", ["-B", Path.Combine(TestData.Root, "tests", "Importers.Tests", "Writers", script), folder.Root]);
    }

    /// <summary>Runs a check on every case in a folder, and fails with the names of all that fail.</summary>
    public static void CheckAll(ScratchFolder folder, int least, Action<WrittenCase> check)
    {
        var cases =
            JsonSerializer.Deserialize<Dictionary<string, WrittenCase>>(File.ReadAllText(folder["cases.json"]), JsonSerializerOptions.Web)!;
        string[] faults = [.. cases
            .Select(each => (Name: each.Key,
                Fault: Record.Exception(() => check(each.Value with { Files = Array.ConvertAll(each.Value.Files, name => folder[name]) }))))
            .Where(each => each.Fault is not null)
            .Select(each => $"{each.Name}: {each.Fault!.Message.ReplaceLineEndings(" ")}")];

        Assert.InRange(cases.Count, least, int.MaxValue);
        Assert.True(faults.Length == 0, $"{faults.Length} of {cases.Count} cases fail.\n{string.Join('\n', faults)}");
    }

    public Observations Read()
    {
        var given = (JsonObject)Options.DeepClone();
        CoordinateSystem? crs = given.Remove("Crs", out JsonNode? text) ? CoordinateSystem.Parse((string)text!) : null;
        return ObservationFile.Read(Files, given.Deserialize<ReadOptions>()! with { Crs = crs });
    }

    /// <summary>Checks that there are just the expected columns, and that each row has its own match among the expected ones.</summary>
    public void AssertRows(Sites sites, ReadOnlyMemory<double> values, ReadOnlyMemory<double> errors = default)
    {
        (string Name, ReadOnlyMemory<double> Cells)[] columns =
            [("x", sites.X), ("y", sites.Y), ("value", values), ("time", sites.Time), ("error", errors)];
        columns = Array.FindAll(columns, column => !column.Cells.IsEmpty);
        Assert.Equal(Rows.Keys.Order(), columns.Select(column => column.Name).Order());
        Assert.Equal(Rows["x"].Length, sites.Count);

        // Many numbers have passed through single precision.
        static bool IsNear(string name, double expected, double actual) =>
            Math.Abs(expected - actual) <= (name == "time" ? 1e-3 : 3e-7 * Math.Abs(expected) + 1e-12);
        List<int> unmatched = [.. Enumerable.Range(0, sites.Count)];
        for (int row = 0; row < sites.Count; row++)
        {
            int match = unmatched.FindIndex(
                other => Array.TrueForAll(columns, column => IsNear(column.Name, Rows[column.Name][other], column.Cells.Span[row])));
            if (match < 0)
            {
                Assert.Fail(
                    $"Row {row} has no match: {string.Join(", ", columns.Select(column => $"{column.Name} {column.Cells.Span[row]} ({Rows[column.Name][row]})"))}");
            }

            unmatched.RemoveAt(match);
        }
    }
}
