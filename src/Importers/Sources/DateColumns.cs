using System.Text;
using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>Reads a source's dates from text, settling the order of day and month from the whole column.</summary>
internal sealed class DateColumns(TableSource source, DateOrder? given)
{
    /// <summary>Seconds since 1970; NaN if the text is no date in the column's order.</summary>
    public double Parse(ReadOnlySpan<byte> text, SourceColumn column)
    {
        DateReading reading = DateText.Parse(text);
        if (reading.DayFirst.Equals(reading.MonthFirst))
        {
            return reading.DayFirst;
        }

        bool isFirst = column.DateOrder is null;
        column.DateOrder ??= given ?? OrderOf(reading) ?? Settle(column);
        double time = column.DateOrder == DateOrder.DayFirst ? reading.DayFirst : reading.MonthFirst;
        if (isFirst && !double.IsNaN(time))
        {
            string order = column.DateOrder == DateOrder.DayFirst ? "day" : "month";
            source.Note("date-order",
                $"Dates are read {order} first: {Words.Quote(source.Decode(text))} is {TimeAxis.Calendar.Format(time)[..10]}.");
        }

        return time;
    }

    private static DateOrder? OrderOf(DateReading reading) => reading switch
    {
        { IsDate: true, MonthFirst: double.NaN } => DateOrder.DayFirst,
        { IsDate: true, DayFirst: double.NaN } => DateOrder.MonthFirst,
        _ => null,
    };

    private DateOrder Settle(SourceColumn column)
    {
        string? example = null;
        foreach (Batch batch in source.Read([new(column, CellType.Text)]))
        {
            for (int row = 0; row < batch.Count; row++)
            {
                string text = batch.Cells[0].Texts[row] ?? "";
                DateReading reading = DateText.Parse(Encoding.UTF8.GetBytes(text));
                if (OrderOf(reading) is { } order)
                {
                    return order;
                }

                example ??= reading.IsAmbiguous ? $"row {batch.RowNumbers[row]}: the date {Words.Quote(text)}" : null;
            }
        }

        throw new InputException(
            $"{source.Name} {example} could be day first or month first, and no date in {Words.Quote(column.Name)} settles it. "
            + $"Give `DateOrder` dmy or `DateOrder` mdy.");
    }
}
