using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>The column of a value's standard errors, and how its numbers come to be in the value's unit.</summary>
/// <param name="Column">The column.</param>
/// <param name="Factor">What its numbers are multiplied by.</param>
/// <param name="IsRelative">They are also multiplied by the size of each value.</param>
internal sealed record ErrorColumn(SourceColumn Column, double Factor = 1, bool IsRelative = false)
{
    public static ErrorColumn? Find(TableSource source, SourceColumn value, Product? product, ReadOptions options)
    {
        if (ReadOptions.IsNone(options.Error))
        {
            return null;
        }

        SourceColumn? column = options.Error is null
            ? Product.ErrorOf(source, value, product)
            : source.Require(options.Error, nameof(ReadOptions.Error));
        if (column is null || (options.Error is null && !source.IsInScope(column)))
        {
            if (Product.PossibleErrorOf(source, value) is { } possible)
            {
                source.Note("possible-error", $"If {possible.Name} is the standard error of {value.Name}, add `Error` {possible.Name}.");
            }

            return null;
        }

        return column.Unit == value.Unit ? new(column, 1 / column.ErrorMultiplier) : Reconcile(source, value, column, options);
    }

    public ReadOnlyMemory<double> Convert(ReadOnlyMemory<double> errors, ReadOnlySpan<double> values)
    {
        if (Factor == 1 && !IsRelative)
        {
            return errors;
        }

        double[] converted = errors.ToArray();
        for (int row = 0; row < converted.Length; row++)
        {
            converted[row] *= IsRelative ? Factor * Math.Abs(values[row]) : Factor;
        }

        return converted;
    }

    private static ErrorColumn? Reconcile(TableSource source, SourceColumn value, SourceColumn column, ReadOptions options)
    {
        if (InUnitOf(value, column, source) is { } error)
        {
            return error with { Factor = error.Factor / column.ErrorMultiplier };
        }

        Wording outcome = options.Error is null
            ? (Wording)$"It is not used. Name it with `Error` to take its numbers as they are"
            : $"Its numbers are taken as they are";
        source.Warn(
            "error-unit-differs",
            $"The error {Words.Quote(column.Name)} is in {Words.Quote(column.Unit!)}, and the value's unit is "
            + $"{Words.Quote(value.Unit!)}. {outcome}.");
        return options.Error is null ? null : new(column);
    }

    /// <summary>Null if the two units cannot be compared.</summary>
    private static ErrorColumn? InUnitOf(SourceColumn value, SourceColumn column, TableSource source)
    {
        if (Units.IsPercent(column.Unit) && !Units.IsPercent(value.Unit))
        {
            // Beside a value with no unit, which may be a fraction, percent could also mean percentage points.
            Wording message = $"The error {Words.Quote(column.Name)} is in percent, and is taken as a percentage of each value.";
            source.Tell(value.Unit is null ? Notice.Warning("error-relative", message) : Notice.Note("error-relative", message));
            return new(column, 0.01, IsRelative: true);
        }

        if (column.Unit is null || value.Unit is null || Units.IsPercent(column.Unit))
        {
            return new(column);
        }

        double? factor = Units.Factor(column.Unit, value.Unit);
        if (factor is not (null or 1))
        {
            source.Note("error-converted", $"The error is converted from {Words.Quote(column.Unit)} to {Words.Quote(value.Unit)}.",
                ("factor", factor.Value));
        }

        return factor is null ? null : new(column, factor.Value);
    }
}
