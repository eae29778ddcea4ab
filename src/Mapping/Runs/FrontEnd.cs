using System.Reflection;
using System.Text.Json;

namespace Geostat.Mapping;

/// <summary>What a program that takes jobs from a user needs besides the jobs.</summary>
public static class FrontEnd
{
    /// <summary>The version of Geostat, as its files record it.</summary>
    public static string Version =>
        typeof(FrontEnd).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion.Split('+')[0];

    /// <summary>The coordinate system that a user gives as EPSG:N, as none, as well-known text, or as a file that has one.</summary>
    public static CoordinateSystem ReadCrs(string text) => File.Exists(text) ? CrsFile.Read(text) : CoordinateSystem.Parse(text);

    /// <summary>The word by which summaries and JSON give a choice, such as <c>mutual-information</c>.</summary>
    public static string Word(Enum choice) => choice switch
    {
        PatternKind.Nearest => "knn",
        PivotRule.FarthestPoint => "farthest",
        PivotRule.RandomlyPivoted => "rpcholesky",
        PivotRule.GreedyKlRow => "kl-row",
        PivotRule.GreedyKlColumn => "kl-column",
        PlacementCriterion.LogDeterminant => "logdet",
        _ => JsonNamingPolicy.KebabCaseLower.ConvertName(choice.ToString()),
    };

    /// <summary>A sentence to append that offers the name nearest to a mistyped one; empty when none is close.</summary>
    public static string Suggest(string text, IEnumerable<string> names) =>
        Words.Nearest(text, names) is { } nearest ? $" Did you mean '{nearest}'?" : "";

    /// <summary>Writes text files as a job writes its own: they appear together and complete, or not at all.</summary>
    public static void WriteTogether(IEnumerable<(string Path, string Text)> files)
    {
        using var outputs = new OutputSet();
        files.ToList().ForEach(file => outputs.Reserve(file.Path).WriteText(file.Text));
        outputs.Commit();
    }

    /// <summary>Removes the unfinished files of every running job, for a process that must end without waiting for them.</summary>
    /// <returns>False if no job had files left to give up.</returns>
    public static bool AbandonJobs() => OutputSet.AbandonAll();
}
