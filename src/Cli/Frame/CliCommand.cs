using System.CommandLine;

namespace Geostat.Cli;

/// <summary>A command of the tool. Its constructor adds its arguments and options.</summary>
internal abstract class CliCommand(string name, string description) : Command(name, description)
{
    /// <summary>Does the job. When it returns, the outputs are put in place and the summary is printed; when it throws, neither happens.</summary>
    public abstract Task RunAsync(CommandContext context);
}

/// <summary>Declares options. They hold text, which <see cref="CommandContext"/> reads strictly: to the parser's own converters "2,5" is 25.</summary>
internal static class CommandExtensions
{
    /// <summary>Adds an option that takes one value.</summary>
    public static Option<string> AddValue(this Command command, string name, string valueName, string description) =>
        Added(command, new Option<string>(name) { HelpName = valueName, Description = description });

    /// <summary>Adds an option that may be given several times, with one value each time.</summary>
    public static Option<string[]> AddRepeated(this Command command, string name, string valueName, string description) =>
        Added(command, new Option<string[]>(name) { HelpName = valueName, Description = description });

    /// <summary>Adds an option that takes no value.</summary>
    public static Option<bool> AddFlag(this Command command, string name, string description) =>
        Added(command, new Option<bool>(name) { Description = description, Arity = ArgumentArity.Zero });

    private static T Added<T>(Command command, T option)
        where T : Option
    {
        command.Options.Add(option);
        return option;
    }
}
