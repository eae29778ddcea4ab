using System.Runtime.CompilerServices;
using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>Splits UTF-8 text into records and fields as RFC 4180 does, with any line ending, in one reused buffer.</summary>
/// <param name="stream">The text, which the reader disposes.</param>
/// <param name="delimiter">What separates fields; <see cref="Whitespace"/> for runs of spaces and tabs.</param>
/// <param name="name">The file, for messages.</param>
internal sealed class RecordReader(Stream stream, byte delimiter, string name) : SlidingBuffer(stream, Limits.LineBytes)
{
    public const byte Whitespace = (byte)' ';

    private int[] _bounds = new int[64];
    private long _nextLine = 1;

    /// <summary>The line on which the record starts, from 1.</summary>
    public long Line { get; private set; }

    public int FieldCount { get; private set; }

    /// <summary>The file ends in this record, with no line ending.</summary>
    public bool IsUnterminated { get; private set; }

    /// <summary>The bytes of the records read so far.</summary>
    public long Consumed { get; private set; }

    /// <summary>Moves to the next record.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Next()
    {
        while (_position < _length || !_ended)
        {
            if (_position < _length && TrySplit())
            {
                return true;
            }

            Refill();
        }

        return false;
    }

    /// <summary>A field without its quotes and surrounding blanks; empty beyond the last.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<byte> Field(int index)
    {
        if (index >= FieldCount)
        {
            return default;
        }

        var field = new ReadOnlySpan<byte>(_buffer, _bounds[2 * index], _bounds[2 * index + 1] - _bounds[2 * index]);
        return field.IsEmpty || (field[0] > '"' && field[^1] > ' ') ? field : Clean(field);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static ReadOnlySpan<byte> Clean(ReadOnlySpan<byte> field)
    {
        // Old DOS files end in Ctrl-Z, and some loggers pad with zeros.
        field = field.Trim(" \t\x1A\0"u8);
        if (field is not [(byte)'"', .. var inner, (byte)'"'])
        {
            return field;
        }

        inner = inner.Trim(" \t"u8);
        if (!inner.Contains((byte)'"'))
        {
            return inner;
        }

        var plain = new byte[inner.Length];
        int count = 0;
        for (int i = 0; i < inner.Length; i++)
        {
            plain[count++] = inner[i];
            i += inner[i..].StartsWith("\"\""u8) ? 1 : 0;
        }

        return plain.AsSpan(0, count);
    }

    /// <summary>Finds the fields of the record at the position; false if it may go on past the buffer.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TrySplit()
    {
        ReadOnlySpan<byte> text = _buffer.AsSpan(0, _length);
        byte separator = delimiter;
        byte alternative = separator == Whitespace ? (byte)'\t' : separator;
        (int i, int count, int lines) = (_position, 0, 1);
        while (true)
        {
            int start = i;
            while (i < text.Length && (text[i] == ' ' || (text[i] == '\t' && separator != '\t')))
            {
                i++;
            }

            if (i < text.Length && text[i] == '"' && (i = SkipQuoted(i, ref lines)) < 0)
            {
                return false;
            }

            int content = i;
            for (; i < text.Length; i++)
            {
                byte next = text[i];
                if (next == separator || (next <= '\r' && (next == '\n' || next == '\r' || next == alternative)))
                {
                    break;
                }
            }

            // One byte more is needed to tell \r from \r\n.
            if (i + 1 >= text.Length && !_ended)
            {
                return false;
            }

            bool isTrailingBlank = separator == Whitespace && i == content && count > 0 && (i == start || text[i - 1] != '"');
            if (!isTrailingBlank)
            {
                if (2 * count == _bounds.Length)
                {
                    Widen();
                }

                (_bounds[2 * count], _bounds[2 * count + 1]) = (start, i);
                count++;
            }

            if (i >= text.Length || text[i] is (byte)'\n' or (byte)'\r')
            {
                break;
            }

            i++;
        }

        IsUnterminated = i >= text.Length;
        int end = IsUnterminated ? i : i + (text[i] == '\r' && i + 1 < text.Length && text[i + 1] == '\n' ? 2 : 1);
        (FieldCount, Line, Consumed) = (count, _nextLine, Consumed + end - _position);
        (_position, _nextLine) = (end, _nextLine + lines);
        return true;
    }

    /// <summary>The position after the closing quote; -1 if more text is needed.</summary>
    private int SkipQuoted(int opening, ref int lines)
    {
        ReadOnlySpan<byte> text = _buffer.AsSpan(0, _length);
        int breaks = 0;
        for (int i = opening + 1; i < text.Length; i++)
        {
            breaks += text[i] == '\n' || (text[i] == '\r' && !text[i..].StartsWith("\r\n"u8)) ? 1 : 0;
            if (text[i] != '"')
            {
                continue;
            }

            if (i + 1 < text.Length && text[i + 1] == '"')
            {
                i++;
                continue;
            }

            // A stray quote would swallow the rows up to the next one, which is then followed by more text.
            if (breaks > 0 && i + 1 < text.Length && text[i + 1] != delimiter && text[i + 1] > ' ')
            {
                throw Unclosed();
            }

            lines += breaks;
            return i + 1;
        }

        return _ended ? throw Unclosed() : -1;
    }

    private InputException Unclosed() => new($"{name} row {_nextLine}: a quote is opened and not closed. The file may be truncated.");

    private void Widen()
    {
        if (_bounds.Length / 2 >= Limits.Columns)
        {
            throw new InputException($"{name} row {_nextLine} has more than {Words.Count(Limits.Columns)} fields, which is the limit.");
        }

        Array.Resize(ref _bounds, Math.Min(2 * _bounds.Length, 2 * Limits.Columns));
    }

    private void Refill()
    {
        if (!TryRefill())
        {
            throw new InputException(
                $"{name} row {_nextLine} is longer than {Limits.LineBytes >> 20} MB, which is the limit. A quote may be left open.");
        }
    }
}
