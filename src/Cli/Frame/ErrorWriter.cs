using System.Text;

namespace Geostat.Cli;

/// <summary>
/// Standard error. Once the terminal has hung up every write fails, which must not end the process before it has cleaned up.
/// </summary>
internal sealed class ErrorWriter(Stream stream) : TextWriter
{
    public override Encoding Encoding => Encoding.UTF8;

    public override void Write(char value) => Write(value.ToString());

    public override void WriteLine(string? value) => Write(value + "\n");

    public override void Write(string? value)
    {
        try
        {
            stream.Write(Encoding.GetBytes(value ?? ""));
        }
        catch (IOException)
        {
            // Nobody is left to tell.
        }
    }
}
