using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>
/// A column of the trend, which holds numbers or classes. Its cells are always read as numbers first, so the words for a missing value
/// are the same in both, and 1 and 1.0 are one class. The cells that are no numbers give their text.
/// </summary>
/// <param name="name">The name that it was asked for by, which may mark it as classes.</param>
internal sealed class CovariateColumn(string name)
{
    private readonly HashSet<string> _distinct = [];
    private readonly List<string> _texts = [];
    private string? _firstText;

    /// <summary>Whether a cell's text can name a class. Unless the column is marked, a badly written number is a fault instead.</summary>
    public bool IsLabel(string text) =>
        Classes.IsMarked(name)
        || !(NumberText.Read(text).IsNumber || LabReport.Read(text) is { Finding: Finding.Below or Finding.Above, Number.IsNumber: true });

    /// <summary>Keeps the texts of the rows that are used.</summary>
    public void Append(Cells cells, RowScreen screen)
    {
        foreach (int row in cells.Unreadable is null ? [] : screen.Rows)
        {
            if (cells.Unreadable!.TryGetValue(row, out string? text))
            {
                _firstText ??= screen.Describe(row);
                _distinct.Add(text);
                _distinct.TryGetValue(text, out string? shared);
                _texts.Add(shared!);
            }
        }
    }

    /// <summary>The covariates, from the numbers of the rows that are used. Those are NaN where a cell has text.</summary>
    public Dictionary<string, ReadOnlyMemory<double>> Finish(ReadOnlyMemory<double> numbers)
    {
        if (!Classes.IsMarked(name) && _texts.Count == 0)
        {
            return new() { [name] = numbers };
        }

        if (!Classes.IsMarked(name) && _texts.Count <= numbers.Length / 2)
        {
            throw new InputException(
                $"{_firstText}: {Words.Quote(_texts[0])} in column {Words.Quote(name)} is not a number. If it means no value, give it with "
                + $"`NoData`. If the column holds classes, name it as {Words.Quote(Classes.Prefix + name)}.");
        }

        int next = 0;
        return Classes.Indicators(name, Array.ConvertAll(numbers.ToArray(), cell => double.IsNaN(cell) ? _texts[next++] : Classes.Label(cell)));
    }
}
