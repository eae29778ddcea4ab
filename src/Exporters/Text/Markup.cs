using System.Text;

namespace Geostat.Exporters;

/// <summary>Keeps text from becoming HTML or XML.</summary>
internal static class Markup
{
    /// <summary>Text for an element, or for an attribute in double quotes. Control characters that XML forbids become U+FFFD.</summary>
    public static string Escape(string text)
    {
        var escaped = new StringBuilder(text.Length);
        foreach (char character in text)
        {
            _ = character switch
            {
                '&' => escaped.Append("&amp;"),
                '<' => escaped.Append("&lt;"),
                '>' => escaped.Append("&gt;"),
                '"' => escaped.Append("&quot;"),
                < ' ' and not ('\n' or '\t' or '\r') => escaped.Append('\ufffd'),
                _ => escaped.Append(character),
            };
        }

        return escaped.ToString();
    }
}
