using System.CommandLine;
using System.CommandLine.Parsing;

namespace Geostat.Cli;

/// <summary>Runs one command line, and turns its outcome into an exit code.</summary>
internal static class CommandLine
{
    public const int Success = 0;
    public const int Failure = 1;
    public const int BadInput = 2;
    public const int Interrupted = 130;
    public const string InterruptedMessage = "Interrupted. No file was written or replaced.";

    public static int Run(string[] arguments, Terminal terminal, IReadOnlyList<CliCommand> commands, CancellationToken cancellation)
    {
        try
        {
            Dispatch(arguments, terminal, commands, cancellation);
            return Success;
        }
        catch (Exception exception)
        {
            return Explain(exception, terminal, cancellation);
        }
    }

    private static void Dispatch(string[] arguments, Terminal terminal, IReadOnlyList<CliCommand> commands, CancellationToken cancellation)
    {
        switch (arguments)
        {
            case [] or ["help" or "--help" or "-h"]:
                terminal.Output.Write(Help.Overview(commands));
                return;
            case ["help", "--json"]:
                terminal.Output.WriteLine(Help.Describe(commands.Select(entry => (entry, Declare(entry, terminal)))));
                return;
            case ["--version"]:
                terminal.Output.WriteLine(FrontEnd.Version);
                return;
            case ["help", string name]:
                arguments = [name, "--help"];
                break;
        }

        CliCommand chosen = commands.FirstOrDefault(entry => entry.Name == arguments[0]) ?? throw UnknownCommand(arguments[0], commands);
        Arguments line = Declare(chosen, terminal);
        if (arguments.TakeWhile(argument => argument != "--").Any(argument => argument is "--help" or "-h"))
        {
            terminal.Output.Write(Help.Of(chosen, line));
            return;
        }

        ParseResult parsed = new Command("geostat") { line.Command }.Parse(
            arguments, new ParserConfiguration { EnablePosixBundling = false, ResponseFileTokenReplacer = null });
        RefuseBadUsage(parsed, line.Command, arguments);
        line.Supply(arguments, parsed);
        using var session = new Session(line, terminal, cancellation);
        chosen.Read(line)(session);
        session.Print();
    }

    /// <summary>The declaring run of a command. See <see cref="Arguments"/>.</summary>
    private static Arguments Declare(CliCommand command, Terminal terminal)
    {
        var line = new Arguments(new Command(command.Name));
        command.Read(line);
        line.Under("Every command", () => new Session(line, terminal with { IsInteractive = false }, CancellationToken.None)).Dispose();
        return line;
    }

    private static InputException UnknownCommand(string name, IReadOnlyList<CliCommand> commands)
    {
        string[] names = [.. commands.Select(entry => entry.Name)];
        return new($"'{name}' is not a command.{FrontEnd.Suggest(name, names)} "
            + $"The command comes first, and is one of: {string.Join(", ", names)}.");
    }

    private static void RefuseBadUsage(ParseResult parsed, Command command, string[] arguments)
    {
        // The parser takes an unknown option for an input file, or for the value of the option before it.
        string[] names = [.. command.Options.SelectMany(option => option.Aliases.Prepend(option.Name))];
        IEnumerable<Token> inputs = parsed.CommandResult.Children.OfType<ArgumentResult>().SelectMany(result => result.Tokens);
        HashSet<string> positional = [.. inputs.Select(token => token.Value), .. parsed.UnmatchedTokens];
        foreach (string argument in arguments.TakeWhile(argument => argument != "--"))
        {
            string name = argument.Split('=')[0];
            bool isOption = name.StartsWith("--", StringComparison.Ordinal) || (name is ['-', _, ..] && positional.Contains(argument));
            if (isOption && !names.Contains(name))
            {
                throw new InputException(
                    $"{command.Name} has no option {name}.{FrontEnd.Suggest(name, names)} See 'geostat {command.Name} --help'.");
            }
        }

        foreach (OptionResult result in parsed.CommandResult.Children.OfType<OptionResult>())
        {
            bool lacksValue = result.Option.Arity.MinimumNumberOfValues > 0 && result.Tokens.Count < result.IdentifierTokenCount;
            bool TookAnOption(Token token) => names.Contains(token.Value) && !arguments.Contains($"{result.Option.Name}={token.Value}");
            if (lacksValue || result.Tokens.Any(TookAnOption))
            {
                throw new InputException($"{result.Option.Name} needs a value: {result.Option.Name} {result.Option.HelpName ?? "VALUE"}.");
            }
        }

        if (parsed.Errors.Count > 0)
        {
            throw new InputException($"{parsed.Errors[0].Message} See 'geostat {command.Name} --help'.");
        }
    }

    private static int Explain(Exception exception, Terminal terminal, CancellationToken cancellation)
    {
        while (exception is AggregateException { InnerException: { } inner })
        {
            exception = inner;
        }

        if (cancellation.IsCancellationRequested)
        {
            terminal.Errors.WriteLine(InterruptedMessage);
            return Interrupted;
        }

        terminal.Tell("error", exception switch
        {
            InputException fault => fault.Spell(Flags.Of),
            IOException or UnauthorizedAccessException => exception.Message,
            OutOfMemoryException =>
                "There is not enough memory. Use larger cells, a smaller extent or fewer observations, or split a map with --tile I/N.",
            _ => $"{exception.Message} ({exception.GetType().Name}; this is a fault in geostat, and GEOSTAT_DEBUG=1 shows where)",
        });
        if (Environment.GetEnvironmentVariable("GEOSTAT_DEBUG") == "1")
        {
            terminal.Errors.WriteLine(exception);
        }

        return exception is InputException ? BadInput : Failure;
    }
}
