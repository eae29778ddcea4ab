using System.Runtime.CompilerServices;

namespace Geostat.Geo;

/// <summary>Bad input or usage. The message names the file, row or setting, and the cause.</summary>
public sealed class InputException : Exception
{
    /// <summary>Creates the exception with a message meant for the user.</summary>
    public InputException(string message)
        : this(Wording.Plain(message))
    {
    }

    /// <summary>Creates the exception with a message meant for the user, and the failure behind it.</summary>
    public InputException(string message, Exception? innerException)
        : this(Wording.Plain(message), innerException)
    {
    }

    // The priority sends every interpolated string here, even one with no holes.
    [OverloadResolutionPriority(1)]
    internal InputException(Wording message, Exception? innerException = null)
        : base(message.ToString(), innerException) => Wording = message;

    internal Wording Wording { get; }

    /// <summary>The message, with each setting that it names spelled as a front end spells it.</summary>
    /// <param name="setting">Turns a setting's C# name, such as <c>TimeRange</c>, into a flag, a keyword or a field's label.</param>
    public string Spell(Func<string, string> setting) => Wording.Spell(setting);
}
