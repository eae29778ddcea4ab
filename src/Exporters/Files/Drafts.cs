using System.Diagnostics;
using System.Globalization;
using System.IO.Hashing;
using System.Text;

namespace Geostat.Exporters;

/// <summary>
/// The hidden names under which outputs are written. A name tells the machine, the process and the output, so that a later run can
/// clear what a killed one left, and leave alone what other runs are still writing in the same folder.
/// </summary>
internal static class Drafts
{
    private const string Prefix = ".geostat-";

    /// <summary>Containers may share a host's name and still number their processes apart.</summary>
    private static readonly string Machine =
        Mark(Environment.MachineName + (OperatingSystem.IsLinux() ? new FileInfo("/proc/self/ns/pid").LinkTarget : ""));

    /// <summary>A new path for the draft of an output.</summary>
    public static string For(string output) => Path.Combine(
        Path.GetDirectoryName(Path.GetFullPath(output))!,
        $"{Prefix}{Machine}-{Environment.ProcessId}-{Mark(Path.GetFileName(output))}-{Random.Shared.NextInt64():x16}.part");

    /// <summary>Removes the drafts beside an output that nobody will finish.</summary>
    public static void ClearAbandoned(string output)
    {
        try
        {
            var folder = new DirectoryInfo(Path.GetDirectoryName(Path.GetFullPath(output))!);
            foreach (FileInfo draft in folder.GetFiles(Prefix + "*.part*").Where(draft => IsAbandoned(draft, output)))
            {
                draft.Delete();
            }
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            // Another user's draft, or a folder that cannot be listed, is no reason to refuse the job.
        }
    }

    /// <summary>Another machine's processes cannot be seen. Its draft is given up when its output is made anew, or after a day.</summary>
    private static bool IsAbandoned(FileInfo draft, string output)
    {
        bool isOld = DateTime.UtcNow - draft.LastWriteTimeUtc > TimeSpan.FromDays(1);
        if (draft.Name[Prefix.Length..].Split('-') is not [var machine, var process, var target, _, ..]
            || !int.TryParse(process, NumberStyles.None, CultureInfo.InvariantCulture, out int id))
        {
            return isOld;
        }

        return machine == Machine ? !IsRunning(id) : isOld || target == Mark(Path.GetFileName(output));
    }

    private static bool IsRunning(int id)
    {
        try
        {
            Process.GetProcessById(id).Dispose();
            return true;
        }
        catch (ArgumentException)
        {
            return false;
        }
    }

    private static string Mark(string text) => $"{XxHash64.HashToUInt64(Encoding.UTF8.GetBytes(text)):x16}";
}
