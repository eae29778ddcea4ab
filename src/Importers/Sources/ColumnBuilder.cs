using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>An array that grows. Memory that is reserved and never written costs nothing, so a generous first size avoids copies.</summary>
internal sealed class Growing<T>(int capacity)
{
    private T[] _items = GC.AllocateUninitializedArray<T>(capacity);
    private int _count;

    public ReadOnlyMemory<T> Items => _items.AsMemory(0, _count);

    public void Append(T[] source, ReadOnlySpan<int> rows)
    {
        long needed = (long)_count + rows.Length;
        if (needed > _items.Length)
        {
            if (needed > Array.MaxLength)
            {
                throw new InputException(
                    $"There are more than {Words.Count(Array.MaxLength)} rows. Select some with `Where`, `From` or `To`.");
            }

            T[] larger = GC.AllocateUninitializedArray<T>((int)Math.Clamp(2L * _items.Length, needed, Array.MaxLength));
            Array.Copy(_items, larger, _count);
            _items = larger;
        }

        // The rows ascend, so this is the usual case of a batch that is kept whole.
        if (rows.Length > 0 && rows[^1] == rows.Length - 1)
        {
            Array.Copy(source, 0, _items, _count, rows.Length);
            _count += rows.Length;
            return;
        }

        foreach (int row in rows)
        {
            _items[_count++] = source[row];
        }
    }
}

/// <summary>Collects the chosen rows of each batch into a column.</summary>
internal sealed class ColumnBuilder(Request request, int capacity)
{
    private readonly Growing<double>? _numbers = request.Type is CellType.Text or CellType.WholeNumber ? null : new(capacity);
    private readonly Growing<long?>? _integers = request.Type is CellType.WholeNumber ? new(capacity) : null;
    private readonly Growing<string?>? _texts = request.Type is CellType.Text ? new(0) : null;

    public void Append(Cells cells, ReadOnlySpan<int> rows)
    {
        _numbers?.Append(cells.Numbers, rows);
        _integers?.Append(cells.Integers, rows);
        _texts?.Append(cells.Texts, rows);
    }

    public Column Build() => request.Type switch
    {
        CellType.Text => Column.OfText(request.Column.Name, _texts!.Items),
        CellType.WholeNumber => Column.OfIntegers(request.Column.Name, _integers!.Items),
        CellType.Time => Column.OfTimes(request.Column.Name, _numbers!.Items),
        _ => Column.OfNumbers(request.Column.Name, _numbers!.Items),
    };
}
