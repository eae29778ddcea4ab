using System.CommandLine;
using System.Text;
using System.Text.Json.Nodes;

namespace Geostat.Cli;

/// <summary>What the tool says of its commands and their options: as text for people, and as JSON for the programs that wrap it.</summary>
internal static class Help
{
    private const int Width = 100, Indent = 30;
    private const string UsualHeading = "Usual options";

    public static string Overview(IReadOnlyList<CliCommand> commands)
    {
        var text = new StringBuilder("Kriging: maps with their uncertainty, from scattered observations.\n\n");
        text.Append("Usage: geostat COMMAND [INPUT...] [options]\n\nCommands:\n");
        foreach (CliCommand command in commands)
        {
            AddRow(text, command.Name, command.Description, indent: 14);
        }

        return text.Append("\nStart with 'geostat inspect FILE', which suggests a command for your data.\n")
            .Append("'geostat COMMAND --help' lists a command's options, and 'geostat --version' prints the version.\n").ToString();
    }

    public static string Of(CliCommand command, Arguments line)
    {
        var text = new StringBuilder($"{command.Description}\n\nUsage: geostat {command.Name} ");
        text.AppendJoin("", line.Command.Arguments.Select(argument => Usage(argument) + " ")).Append("[options]\n");
        foreach (Argument argument in line.Command.Arguments)
        {
            AddRow(text, argument.Name, argument.Description!, Indent);
        }

        text.Append(command.Example.Length > 0 ? $"\nExample:\n  geostat {command.Name} {command.Example}\n" : "");
        foreach (IGrouping<string, Option> group in Groups(command, line))
        {
            text.Append('\n').Append(group.Key).Append(":\n");
            foreach (Option option in group)
            {
                AddRow(text, Usage(option), option.Description + (option.Required ? " Required." : ""), Indent);
            }
        }

        return text.ToString();
    }

    /// <summary>The object of <c>geostat help --json</c>, which docs/cli.md describes.</summary>
    public static JsonObject Describe(IEnumerable<(CliCommand Command, Arguments Line)> commands) => new()
    {
        ["version"] = FrontEnd.Version,
        ["commands"] = new JsonArray([.. commands.Select(entry => new JsonObject
        {
            ["name"] = entry.Command.Name,
            ["help"] = entry.Command.Description,
            ["example"] = entry.Command.Example,
            ["input_help"] = entry.Line.Command.Arguments.FirstOrDefault()?.Description,
            ["input_required"] = entry.Line.Command.Arguments.Any(argument => argument.Arity.MinimumNumberOfValues > 0),
            ["options"] = new JsonArray(
                [.. Groups(entry.Command, entry.Line).SelectMany(group => group.Select(option => Describe(option, group.Key)))]),
        })]),
    };

    private static JsonObject Describe(Option option, string group) => new()
    {
        ["name"] = option.Name,
        ["takes"] = Takes(option),
        ["value"] = option.HelpName,
        ["help"] = option.Description,
        ["group"] = group,
        ["usual"] = group == UsualHeading,
    };

    private static string Takes(Option option) => option.Arity switch
    {
        { MaximumNumberOfValues: 0 } => "nothing",
        { MaximumNumberOfValues: > 1 } => "many",
        { MinimumNumberOfValues: 0 } => "optional",
        _ => "one",
    };

    /// <summary>The usual options, then the command's own, then the sections that it shares with other commands.</summary>
    private static IEnumerable<IGrouping<string, Option>> Groups(CliCommand command, Arguments line)
    {
        string[] usual = command.Usual.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        IList<Option> options = line.Command.Options;
        IEnumerable<Option> first = usual.Select(name => options.Single(option => option.Name == name));
        return first.Concat(options.Except(first).OrderBy(option => line.Headings.ContainsKey(option.Name))).GroupBy(option =>
            usual.Contains(option.Name) ? UsualHeading : line.Headings.GetValueOrDefault(option.Name, $"More of {command.Name}"));
    }

    private static string Usage(Argument argument)
    {
        string name = argument.Arity.MaximumNumberOfValues > 1 ? argument.Name + "..." : argument.Name;
        return argument.Arity.MinimumNumberOfValues > 0 ? name : $"[{name}]";
    }

    private static string Usage(Option option) => Takes(option) switch
    {
        "nothing" => option.Name,
        "optional" => $"{option.Name} [<{option.HelpName}>]",
        _ => $"{option.Name} <{option.HelpName}>",
    };

    /// <summary>A name, and its meaning wrapped in a column beside it. The meaning starts under a name that is too long.</summary>
    private static void AddRow(StringBuilder text, string name, string meaning, int indent)
    {
        string row = "  " + name;
        bool isFull = row.Length + 2 > indent;
        foreach (string word in meaning.Split(' '))
        {
            if (isFull || row.Length + 1 + word.Length > Width)
            {
                text.Append(row).Append('\n');
                (row, isFull) = ("", false);
            }

            row = $"{row.PadRight(indent - 1)} {word}";
        }

        text.Append(row).Append('\n');
    }
}
