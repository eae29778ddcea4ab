namespace Geostat.Exporters.Tests;

public class DraftTests
{
    [Fact]
    public void OnlyDraftsThatNobodyWillFinishAreCleared()
    {
        using var folder = new ScratchFolder();
        string Leave(string output, string? machine = null, string? process = null)
        {
            string[] parts = Path.GetFileName(Drafts.For(folder[output])).Split('-');
            (parts[1], parts[2]) = (machine ?? parts[1], process ?? parts[2]);
            return folder.Write(string.Join('-', parts), "half");
        }

        string[] live = [Leave("map.csv"), Leave("tile.tif", machine: "elsewhere"), folder.Write(".own.part", "")];
        Leave("other.tif", process: $"{int.MaxValue}");
        Leave("map.csv", machine: "elsewhere");
        File.SetLastWriteTimeUtc(Leave("old.tif", machine: "elsewhere"), DateTime.UtcNow.AddDays(-2));

        OutputSet.WriteOne(folder["map.csv"], file => file.WriteText("x"));

        Assert.Equal(live.Append(folder["map.csv"]).Order(), Directory.GetFiles(folder.Root).Order());
    }
}
