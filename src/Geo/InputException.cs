namespace Geostat.Geo;

/// <summary>Bad input or usage. The message names the file, row or option, and the cause.</summary>
public sealed class InputException : Exception
{
    /// <summary>Creates the exception with a message meant for the user.</summary>
    public InputException(string message)
        : base(message)
    {
    }

    /// <summary>Creates the exception with a message meant for the user, and the failure behind it.</summary>
    public InputException(string message, Exception? innerException)
        : base(message, innerException)
    {
    }
}
