using Geostat.Geo;

namespace Geostat.Importers;

/// <summary>One variable of one or more raster files, with its times if it has several.</summary>
internal sealed class RasterSeries
{
    private readonly string _name;
    private readonly Layer[] _layers;
    private readonly TimeAxis _axis;

    /// <param name="name">FILE or FILE:VARIABLE, where the file may be a glob.</param>
    /// <param name="assumedCrs">The system of a file that states none.</param>
    public RasterSeries(string name, CoordinateSystem assumedCrs)
    {
        string? variable = InputPaths.SplitVariable(name).Variable;
        string[] files = [.. RasterFile.Files(name).Select(file => variable is null ? file : $"{file}:{variable}")];
        Layer[] layers = [.. files.SelectMany(file => RasterFile.Use(file, assumedCrs, (reader, bands) =>
            Array.ConvertAll(bands, band => new Layer(file, band, reader.Bands[band], reader.TimeAxis, reader.Grid))))];
        if (layers.Length == 0
            || (layers.Length > 1
                && layers.DistinctBy(layer => layer.Label.Time).Count(layer => layer.Label.Time is not null) < layers.Length))
        {
            throw new InputException($"{name} has {layers.Length} layers, and they do not each have a time of their own. "
                + $"Put a date such as 2024-01-05 in each file's name, or name one file.");
        }

        (_name, _layers, _axis) = (name, [.. layers.OrderBy(layer => layer.Label.Time)], layers[0].Axis);
    }

    public bool ChangesInTime => _layers.Length > 1;

    public Grid Grid => _layers[0].Grid;

    /// <summary>
    /// The values at the sites, with NaN where there is none. Between two times they are interpolated, unless a layer is a mean over a
    /// period that holds the site's time. Classes take the nearest cell and the nearest time.
    /// </summary>
    public double[] Sample(Sites sites, bool interpolates)
    {
        if (!ChangesInTime)
        {
            return RasterFile.Use(_layers[0].File, sites.Crs, (reader, _) => reader.Sample(_layers[0].Band, sites, interpolates));
        }

        List<(int Site, double Weight)>[] shares = Shares(sites, interpolates);
        var values = new double[sites.Count];
        foreach (IGrouping<string, int> file in Enumerable.Range(0, _layers.Length).Where(layer => shares[layer].Count > 0)
            .GroupBy(layer => _layers[layer].File))
        {
            RasterFile.Use(file.Key, sites.Crs, (reader, _) =>
            {
                foreach (int layer in file)
                {
                    double[] own = reader.Sample(
                        _layers[layer].Band, sites.Subset([.. shares[layer].Select(share => share.Site)]), interpolates);
                    foreach ((int index, (int site, double weight)) in shares[layer].Index())
                    {
                        values[site] += weight * own[index];
                    }
                }

                return values;
            });
        }

        return values;
    }

    /// <summary>For each layer, the sites that take a part of their value from it.</summary>
    private List<(int Site, double Weight)>[] Shares(Sites sites, bool interpolates)
    {
        double[] times = Array.ConvertAll(_layers, layer => layer.Label.Time!.Value);
        RequireSpan(sites, times);
        List<(int Site, double Weight)>[] shares = Array.ConvertAll(_layers, _ => new List<(int, double)>());
        for (int site = 0; site < sites.Count; site++)
        {
            double time = sites.Time.Span[site];
            int found = Array.BinarySearch(times, time);
            int before = Math.Clamp(found < 0 ? ~found - 1 : found, 0, times.Length - 2);
            double late = Math.Clamp((time - times[before]) / (times[before + 1] - times[before]), 0, 1);
            late = _layers[before + 1].Holds(time) ? 1 : _layers[before].Holds(time) ? 0 : interpolates ? late : Math.Round(late);
            if (late < 1)
            {
                shares[before].Add((site, 1 - late));
            }

            if (late > 0)
            {
                shares[before + 1].Add((site, late));
            }
        }

        return shares;
    }

    /// <summary>
    /// A day's field may be stamped at its start, its middle or its end. So without stated periods, the first and the last layer each
    /// reach just short of one step further.
    /// </summary>
    private void RequireSpan(Sites sites, double[] times)
    {
        if (sites.Count > 0 && !(sites.HasTime && sites.TimeAxis.IsCalendar == _axis.IsCalendar))
        {
            throw new InputException(sites.HasTime
                ? (Wording)$"{_name} and the rows cannot be matched in time: one has dates and the other plain numbers."
                : $"The covariate {_name} changes in time, and the rows have no times. Name their column with `Time`, or give one layer.");
        }

        double start = _layers[0].Label.Period?.Start ?? Math.BitIncrement(2 * times[0] - times[1]);
        double end = _layers[^1].Label.Period?.End ?? Math.BitDecrement(2 * times[^1] - times[^2]);
        (double first, double last) = Rows.Range(sites.Time.Span);
        if (first < start || last > end)
        {
            throw new InputException(
                $"The covariate {_name} runs from {_axis.Format(times[0])} to {_axis.Format(times[^1])}, but it is needed at "
                + $"{_axis.Format(first < start ? first : last)}. Give one that spans the rows and the map, or narrow those with "
                + $"`From`, `To` and `AtTime`.");
        }
    }

    private sealed record Layer(string File, int Band, BandLabel Label, TimeAxis Axis, Grid Grid)
    {
        public bool Holds(double time) => time >= Label.Period?.Start && time < Label.Period?.End;
    }
}
