namespace Geostat.Cli.Tests;

/// <summary>The scripts under a plain shell. <c>.ci/slurm</c> runs them on Slurm itself.</summary>
public sealed class SlurmTests : TileFixture
{
    [SkippableFact]
    public void TheScriptsMakeTheMapAndKeepTheUsersTextAsText()
    {
        string credit = $"-it's $(touch {Folder["injected"]}) `id` \"x\" \\ *\n#SBATCH --hold";
        string folder = Folder["a $job's [folder]"];
        string[] options = [.. Small[1..], $"--credit={credit}"];
        Tool.Succeed(["slurm", .. options, "--tiles", "2", "--dir", folder, "--out", Folder["my map.tif"], "--sbatch", "comment=$(id) x", "--at-once", "1"]);
        Assert.Contains("'--comment=$(id) x' --array=0-1%1 --dependency=", File.ReadAllText(Path.Combine(folder, "submit.sh")));

        Oracle.Run("sh", ["-c", "set -e; cd \"$0\"; sh -n submit.sh; sh fit.sh; for i in 1 0; do SLURM_ARRAY_TASK_ID=$i sh tile.sh; done; sh mosaic.sh", folder]);
        Tool.Succeed(["krige", .. options, "--out", Folder["whole.tif"]]);
        Assert.InRange(Difference(Folder["whole.tif"], Folder["my map.tif"]).Most, 0, 0.01);
        Assert.Equal(credit, Importers.RasterFile.Read(Folder["my map.tif"]).Metadata["credit"]);
        Assert.False(File.Exists(Folder["injected"]));
    }

    [SkippableFact]
    public void TheModelIsKeptUntilTheInputChanges()
    {
        string data = Folder.Write("it's [1].csv", "x,y,z\n0,0,1\n1,0,2\n0,1,3\n1,1,5\n");
        Tool.Succeed(["slurm", Folder["it's*.csv"], "--value", "z", .. PlaneModel, "--tiles", "2", "--out", Folder["map.tif"]]);
        bool IsKept() => Oracle.Run("sh", [Folder["map.tif.job/fit.sh"]]).Contains("fitted already", StringComparison.Ordinal);

        Assert.Equal([false, true], new[] { IsKept(), IsKept() });
        File.WriteAllText(data, File.ReadAllText(data).Replace('5', '6'));
        Assert.False(IsKept());
    }

    [SkippableTheory]
    [InlineData("echo '--> Checking 3 things...OK'; echo '47;west'; echo 'Thank you'")]
    [InlineData("echo 'Submitted batch job 47'")]
    public void TheJobsIdIsFoundAmongBanners(string reply)
    {
        Tool.Succeed(["slurm", .. Small[1..], "--tiles", "2", "--out", Folder["map.tif"]]);

        // A function of this name stands for the program, so nothing is submitted.
        string said = Oracle.Run("sh", ["-c", $"sbatch() {{ {reply}; }}; . \"$0\"", Folder["map.tif.job/submit.sh"]]);

        Assert.Equal("fit 47\ntiles 47\nmosaic 47\n", said);
    }

    [Fact]
    public void ASavedModelIsNotFittedAgain()
    {
        Tool.Succeed(["fit", Plane(), "--value", "z", .. PlaneModel, "--out", Folder["model.json"]]);
        Tool.Succeed("slurm", Plane(), "--value", "z", "--model", Folder["model.json"], "--tiles", "2", "--out", Folder["map.tif"]);
        Assert.Equal(["mosaic.sh", "submit.sh", "tile.sh"], Directory.GetFiles(Folder["map.tif.job"]).Select(Path.GetFileName).Order());
        Assert.Contains(Folder["model.json"], File.ReadAllText(Folder["map.tif.job/tile.sh"]));
    }

    [Fact]
    public void MistakesAreRefusedBeforeTheQueue()
    {
        string[] job = ["slurm", .. Small[1..], "--out", Folder["map.tif"]];
        Assert.Contains("--tiles N", Tool.Refuse(job));
        Assert.Contains("cannot be given", Tool.Refuse([.. job, "--tiles", "2", "--sbatch", "array=0-9"]));
        Assert.Contains("long option", Tool.Refuse([.. job, "--tiles", "2", "--sbatch", "p gpu"]));
        Assert.Contains("absent.csv", Tool.Refuse([.. job, "--tiles", "2", Folder["absent.csv"]]));

        string own = Folder.Write("submit.sh", "echo mine\n");
        Assert.Contains("left alone", Tool.Refuse([.. job, "--tiles", "2", "--dir", Folder.Root]));
        Assert.Equal("echo mine\n", File.ReadAllText(own));
    }
}
