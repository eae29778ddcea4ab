namespace Geostat.Geo;

/// <summary>How much a <see cref="Notice"/> matters.</summary>
public enum NoticeLevel
{
    /// <summary>A choice that was made without being asked for, or a hint.</summary>
    Note,

    /// <summary>Something to check before the result is trusted.</summary>
    Warning,
}

/// <summary>Something that a job has to say beside its result. Programs read its code and values, and people its message.</summary>
public sealed class Notice
{
    private readonly (string Name, double Value)[] _values;

    /// <summary>Creates a notice of a front end's own, with no numbers.</summary>
    public Notice(string code, NoticeLevel level, string message)
        : this(code, level, Wording.Plain(message), [])
    {
    }

    internal Notice(string code, NoticeLevel level, Wording wording, (string Name, double Value)[] values) =>
        (Code, Level, Wording, _values, Message) = (code, level, wording, values, wording.ToString());

    /// <summary>What happened, such as <c>fit-not-converged</c>. A code keeps its meaning in every release.</summary>
    public string Code { get; }

    /// <summary>How much it matters.</summary>
    public NoticeLevel Level { get; }

    /// <summary>Whole sentences, with the C# name of any setting in backticks. The words may change from release to release.</summary>
    public string Message { get; }

    /// <summary>The numbers that the message gives, by name.</summary>
    public IReadOnlyDictionary<string, double> Values => field ??= _values.ToDictionary();

    internal Wording Wording { get; }

    /// <inheritdoc cref="InputException.Spell"/>
    public string Spell(Func<string, string> setting) => Wording.Spell(setting);

    /// <summary>Whether the other is a notice with the same code and message.</summary>
    public override bool Equals(object? obj) => obj is Notice other && Code == other.Code && Message == other.Message;

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(Code, Message);

    /// <summary>The message.</summary>
    public override string ToString() => Message;

    internal static Notice Warning(string code, Wording message, params (string Name, double Value)[] values) =>
        new(code, NoticeLevel.Warning, message, values);

    internal static Notice Note(string code, Wording message, params (string Name, double Value)[] values) =>
        new(code, NoticeLevel.Note, message, values);

    /// <summary>The messages of one level, for the lists of plain strings.</summary>
    internal static string[] Messages(IEnumerable<Notice> notices, NoticeLevel level = NoticeLevel.Warning) =>
        [.. notices.Where(notice => notice.Level == level).Select(notice => notice.Message)];

    /// <summary>The same notice in other words, such as with a file's name in front.</summary>
    internal Notice Reworded(Wording message) => new(Code, Level, message, _values);
}
