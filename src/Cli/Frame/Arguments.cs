using System.CommandLine;
using System.CommandLine.Parsing;

namespace Geostat.Cli;

/// <summary>
/// The arguments of one command. A command names each option once, at the place where it fills its request, and is run twice:
/// first with nothing given, which declares the options for the parser and the help, and then with the user's values.
/// So a command must ask for every option on every run, and must accept a run with none.
/// </summary>
internal sealed class Arguments(Command command)
{
    private readonly List<string> _asked = [];
    private ParseResult? _parsed;

    /// <summary>What the declaring run has declared.</summary>
    public Command Command => command;

    /// <summary>The heading in the help of each option that has one.</summary>
    public Dictionary<string, string> Headings { get; } = [];

    /// <summary>The seed of the options that every command takes.</summary>
    public int Seed { get; set; }

    /// <summary>The command line as it was given, from the command's name on.</summary>
    public IReadOnlyList<string> Words { get; private set; } = [];

    /// <summary>Whatever the command line names, other than an output, may be an input.</summary>
    public string[] PossibleInputs => [.. (_parsed?.CommandResult.Children ?? [])
        .Where(result => result is not OptionResult { Option.Name: "--out" or "--report" or "--suspects" })
        .SelectMany(result => result.Tokens).Select(token => token.Value)];

    /// <summary>Ends the declaring run.</summary>
    public void Supply(string[] words, ParseResult parsed) => (Words, _parsed) = (words, parsed);

    /// <summary>The arguments that are no options.</summary>
    public string[] Inputs(string name, ArgumentArity arity, string help)
    {
        if (_parsed is null)
        {
            Argument argument = arity.MaximumNumberOfValues == 1 ? new Argument<string>(name) : new Argument<string[]>(name);
            (argument.Description, argument.Arity) = (help, arity);
            command.Arguments.Add(argument);
        }

        return [.. _parsed?.GetResult(name)?.Tokens.Select(token => token.Value) ?? []];
    }

    /// <summary>An option that takes one value, or with <paramref name="isOptional"/> one or none.</summary>
    public OptionValue Value(string name, string valueName, string help, bool isOptional = false)
    {
        ArgumentArity arity = isOptional ? ArgumentArity.ZeroOrOne : ArgumentArity.ExactlyOne;
        return new(
            name, Ask(name, () => new Option<string>(name) { HelpName = valueName, Description = help, Arity = arity }).FirstOrDefault());
    }

    /// <summary>An option that may be given several times, with one value each time.</summary>
    public string[] Repeated(string name, string valueName, string help, bool isRequired = false) =>
        Ask(name, () => new Option<string[]>(name) { HelpName = valueName, Description = help, Required = isRequired });

    /// <summary>An option that takes no value.</summary>
    public bool Flag(string name, string help)
    {
        Ask(name, () => new Option<bool>(name) { Description = help, Arity = ArgumentArity.Zero });
        return Has(name);
    }

    public bool Has(string name) => Given(name) is not null;

    /// <summary>Reads a group of options, and tells their names.</summary>
    public T Group<T>(Func<T> read, out string[] names)
    {
        int before = _asked.Count;
        T value = read();
        names = [.. _asked.Skip(before)];
        return value;
    }

    /// <summary>Reads options that the help lists under one heading. Those that have a heading by then keep it.</summary>
    public T Under<T>(string heading, Func<T> read)
    {
        T value = Group(read, out string[] names);
        Array.ForEach(names, name => Headings.TryAdd(name, heading));
        return value;
    }

    /// <summary>Refuses an option together with any of some others.</summary>
    public void Exclude(string name, params IEnumerable<string> others)
    {
        if (Has(name) && others.FirstOrDefault(other => other != name && Has(other)) is { } other)
        {
            throw new InputException($"{name} and {other} cannot be used together.");
        }
    }

    /// <summary>Those of some options that were given, as words of another command line.</summary>
    public string[] Repeat(IEnumerable<string> names) => [.. names.Where(Has).SelectMany(name => Given(name)!.Tokens
        .SelectMany(token => token.Value.StartsWith('-') ? [$"{name}={token.Value}"] : new[] { name, token.Value }).DefaultIfEmpty(name))];

    private OptionResult? Given(string name) =>
        _parsed?.CommandResult.Children.OfType<OptionResult>().FirstOrDefault(result => result.Option.Name == name && !result.Implicit);

    private string[] Ask(string name, Func<Option> declare)
    {
        _asked.Add(name);
        if (_parsed is null)
        {
            command.Options.Add(declare());
        }

        return [.. Given(name)?.Tokens.Select(token => token.Value) ?? []];
    }
}
