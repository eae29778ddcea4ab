using System.Buffers.Text;
using System.Text;
using Geostat.Factorization;

namespace Geostat.Exporters;

/// <summary>Writes a factor in the coordinate form of NIST's Matrix Market format: column by column, with indices from 1.</summary>
internal static class MatrixMarket
{
    public const string Extension = ".mtx";

    private const int LongestLine = (2 * 11) + NumberText.MostBytes + 1;

    public static void Write(OutputFile file, SparseFactor factor, Execution execution) => file.Write(stream =>
    {
        stream.Write(Encoding.ASCII.GetBytes(FormattableString.Invariant(
            $"%%MatrixMarket matrix coordinate real general\n% L with L L' close to the inverse of K. Rows and columns are the input's rows.\n{factor.Size} {factor.Size} {factor.NonzeroCount}\n")));
        Span<byte> line = stackalloc byte[LongestLine];
        for (int column = 0; column < factor.Size; column++)
        {
            execution.Checkpoint();
            (int[] rows, double[] values) = factor.Column(column);
            for (int i = 0; i < rows.Length; i++)
            {
                int length = WriteIndex(rows[i], line);
                length += WriteIndex(column, line[length..]);
                length += NumberText.Write(values[i], line[length..]);
                line[length] = (byte)'\n';
                stream.Write(line[..(length + 1)]);
            }
        }
    });

    private static int WriteIndex(int index, Span<byte> text)
    {
        Utf8Formatter.TryFormat(index + 1, text, out int length);
        text[length] = (byte)' ';
        return length + 1;
    }
}
