namespace Geostat.Cli;

/// <summary>A command of the tool.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Description">Its line of the help.</param>
/// <param name="Read">Fills a request from the arguments, and gives the work that runs it. See <see cref="Arguments"/>.</param>
internal sealed record CliCommand(string Name, string Description, Func<Arguments, Action<Session>> Read)
{
    /// <summary>The arguments of a typical run.</summary>
    public string Example { get; init; } = "";

    /// <summary>The options that the help shows first, separated by spaces.</summary>
    public string Usual { get; init; } = "";
}
