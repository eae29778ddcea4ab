using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>Restates what a file gives indirectly as plain CF variables, so that the rest of the reader knows only those.</summary>
internal static class DerivedVariables
{
    public static void Apply(List<ArrayVariable> variables)
    {
        HdfEos.Apply(variables);
        NameSquareGrids(variables);
        var names = new VariableIndex(variables);
        (string Variable, string Units) time = Products.Find(variables.Select(variable => variable.Path))?.Time ?? ("delta_time", "");
        HashSet<ArrayDimension> numbered = [.. variables.Where(variable => !variable.IsText).SelectMany(variable => variable.Shape)];
        for (int index = 0; index < variables.Count; index++)
        {
            ArrayVariable variable = variables[index];
            variables[index] = variable switch
            {
                // Argo's flags are one letter for each level, and not a word along the levels.
                { Type: TypeCode.Char, Dimensions: [.., { Name: not null, Length: > 1 } last] } when numbered.Contains(last) =>
                    variable with { Dimensions = [.. variable.Dimensions, new(null, 1)] },
                { IsText: true } => variable,
                _ when variable.Name.Equals(time.Variable, StringComparison.OrdinalIgnoreCase) => AsTimes(variable, time.Units, names),
                { Unit: "radian" or "radians" or "rad" } when IsGeographic(variable) => InDegrees(variable),
                _ => variable,
            };
        }

        variables.AddRange(Unrotated(variables, names));
    }

    /// <summary>One place of a dimension, such as one pressure level or one percentile of a canopy's heights.</summary>
    public static ArrayVariable Slice(ArrayVariable whole, int dimension, int place)
    {
        long length = whole.Dimensions[dimension].Length;
        long run = (long)ArrayVariable.CellCount(whole.Dimensions.Skip(dimension + 1));
        ArrayDimension[] rest = [.. whole.Dimensions.Where((_, axis) => axis != dimension)];
        Array ReadSlab(int axis, long from, long count)
        {
            // A slab of an outer dimension holds every place, in runs. One of an inner dimension is a part of the place's own slab.
            bool isOuter = axis < dimension;
            long step = (long)ArrayVariable.CellCount(rest.Skip(axis + 1));
            Array slab = isOuter ? whole.ReadSlab(axis, from, count) : whole.ReadSlab(dimension, place, 1);
            var slice = Array.CreateInstanceFromArrayType(slab.GetType(), checked((int)(count * step)));
            for (long at = 0; at < slice.Length; at += run)
            {
                Array.Copy(slab, isOuter ? at * length + place * run : from * step, slice, at, Math.Min(run, slice.Length));
            }

            return slice;
        }

        return whole with { Path = $"{whole.Path}[{place}]", Dimensions = rest, ReadSlab = ReadSlab };
    }

    /// <summary>
    /// Plain HDF5 names no dimensions, and their lengths cannot tell those of a square grid apart. By COARDS, y comes before x.
    /// </summary>
    private static void NameSquareGrids(List<ArrayVariable> variables)
    {
        static bool IsSquare(ArrayVariable variable) =>
            variable is { IsText: false, Shape: [.., { Name: null, Length: > 1 } rows, var columns] } && rows == columns;
        foreach (ArrayVariable grid in variables.FindAll(IsSquare))
        {
            int Axis(ColumnRole degrees, ColumnRole planar) => variables.FindIndex(axis => axis.Shape is [var only]
                && only.Length == grid.Shape[^1].Length && (only.Name is null || axis.IsAxis)
                && ColumnNames.Fit(axis.Name, degrees) + ColumnNames.Fit(axis.Name, planar) > 0 && IsMonotonic(axis));
            if ((Axis(ColumnRole.Latitude, ColumnRole.Y), Axis(ColumnRole.Longitude, ColumnRole.X)) is ( >= 0 and var y, >= 0 and var x))
            {
                (variables[y], variables[x]) =
                    (variables[y].WithDimensionNames(variables[y].Name), variables[x].WithDimensionNames(variables[x].Name));
                variables[variables.IndexOf(grid)] =
                    grid with { Dimensions = [.. grid.Shape[..^2], variables[y].Shape[0], variables[x].Shape[0]] };
            }
        }
    }

    private static bool IsMonotonic(ArrayVariable axis)
    {
        double[] cells = axis.IsText ? [] : ArrayVariable.ToDoubles(axis.ReadSlab(0, 0, axis.Shape[0].Length));
        return cells.Zip(cells.Skip(1), (first, second) => first.CompareTo(second)).Distinct().ToList() is [not 0];
    }

    private static bool IsGeographic(ArrayVariable variable) =>
        VariableColumns.RoleOf(variable) is ColumnRole.Longitude or ColumnRole.Latitude
        || ColumnNames.Fit(variable.Name, ColumnRole.Longitude) + ColumnNames.Fit(variable.Name, ColumnRole.Latitude) > 0;

    private static ArrayVariable InDegrees(ArrayVariable radians)
    {
        var reader = new VariableReader(radians);

        // A pole in single precision lies a little beyond 90 degrees.
        double At(long index) => double.RadiansToDegrees(reader.Number(index)) is var degrees && Math.Abs(Math.Abs(degrees) - 90) < 1e-5
            ? Math.Round(degrees)
            : degrees;
        return ArrayVariable.Computed(
            radians.Path, radians.Dimensions, At, ("units", "degrees"), ("standard_name", radians.Text("standard_name")));
    }

    /// <summary>A product's times: on its own epoch, or as offsets from a reference time for each scan or pixel.</summary>
    private static ArrayVariable AsTimes(ArrayVariable variable, string units, VariableIndex names)
    {
        if (VariableColumns.TimeUnitsOf(variable) is not null || TimeUnits.Parse(units) is not null)
        {
            return variable.With(("units", VariableColumns.TimeUnitsOf(variable) is null ? units : variable.Unit), ("standard_name", "time"));
        }

        if (TimeAxis.SecondsIn(variable.Unit ?? units) is not { } step
            || names.Beside(variable, "time") is not { Shape.Length: <= 1 } reference
            || VariableColumns.TimeUnitsOf(reference) is not { } epoch
            || (reference.CellCount() != 1 && reference.Shape[0] != variable.Shape.FirstOrDefault()))
        {
            return variable;
        }

        (VariableReader starts, VariableReader offsets) = (new(reference, epoch), new(variable));
        long perStart = (long)(variable.CellCount() / reference.CellCount());
        double At(long index) =>
            starts.Number(index / perStart) + (offsets.Number(index) is not double.NaN and var offset ? offset * step : 0);
        return ArrayVariable.Computed(
            variable.Path, variable.Dimensions, At, ("units", "seconds since 1970-01-01"), ("standard_name", "time"));
    }

    /// <summary>The true longitudes and latitudes of a grid with a rotated pole (CF appendix F), if the file does not have them.</summary>
    private static ArrayVariable[] Unrotated(List<ArrayVariable> variables, VariableIndex names)
    {
        ArrayVariable? Axis(string standard, string name) =>
            variables.Find(variable => variable.Shape.Length == 1 && (variable.Text("standard_name") == standard || variable.Name == name));
        static ArrayDimension[] ShapeOf(ArrayVariable x, ArrayVariable y) => [.. y.Shape.Union(x.Shape)];
        if (variables.FindAll(variable => variable.Text("grid_mapping_name") == "rotated_latitude_longitude") is not [var pole]
            || Axis("grid_longitude", "rlon") is not { } x || Axis("grid_latitude", "rlat") is not { } y
            || pole.Number("grid_north_pole_longitude") is not { } poleLongitude
            || pole.Number("grid_north_pole_latitude") is not { } poleLatitude
            || variables.Exists(
                variable => IsGeographic(variable) && variable != x && variable != y && variable.Shape.SequenceEqual(ShapeOf(x, y))))
        {
            return [];
        }

        (VariableReader xs, VariableReader ys) = (new(x, inOrder: false), new(y, inOrder: false));
        bool isGrid = x.Shape[0] != y.Shape[0];
        (double sinPole, double cosPole) = double.SinCosPi(poleLatitude / 180);
        double turn = pole.Number("north_pole_grid_longitude") ?? 0;
        (double Longitude, double Latitude) At(long index)
        {
            (double sinX, double cosX) = double.SinCosPi((xs.Number(index % x.Shape[0].Length) - turn) / 180);
            (double sinY, double cosY) = double.SinCosPi(ys.Number(isGrid ? index / x.Shape[0].Length : index) / 180);

            // The grid's origin lies on the meridian opposite the pole's.
            double longitude = poleLongitude + 180 + 180 * double.Atan2Pi(cosY * sinX, sinPole * cosY * cosX - cosPole * sinY);
            return (Math.IEEERemainder(longitude, 360), 180 * double.AsinPi(Math.Clamp(cosPole * cosY * cosX + sinPole * sinY, -1, 1)));
        }

        ArrayDimension[] shape = ShapeOf(x, y);
        string prefix = x.Group + (names.Beside(x, "longitude") is null ? "" : "true_");
        return
        [
            ArrayVariable.Computed(prefix + "longitude", shape, index => At(index).Longitude, ("units", "degrees_east")),
            ArrayVariable.Computed(prefix + "latitude", shape, index => At(index).Latitude, ("units", "degrees_north")),
        ];
    }
}
