namespace Geostat.Mapping;

/// <summary>Gives a map's blocks, regions and periods as many points as their means need, or refuses the job.</summary>
internal static class MeanPoints
{
    /// <summary>The cells that are drawn from a grid which is not listed. A mask may leave few of them.</summary>
    private const int CellsDrawn = 4096;

    /// <summary>What a point of a 3-D block costs beside one of a flat map, as measured on drillholes under three structures.</summary>
    private const double CostInVolume = 30;

    /// <param name="run">The run.</param>
    /// <param name="setup">The places and times, with the points that they start from.</param>
    /// <param name="posterior">The posterior; null for realisations of the model alone.</param>
    /// <param name="tile">The only cells that the posterior is good for, if the map is a tile.</param>
    /// <param name="cost">What a point costs this job, as a multiple of what it costs a map.</param>
    public static MapSetup Choose(JobRun run, MapSetup setup, Posterior? posterior, CellWindow? tile = null, double cost = 1)
    {
        (IPlaces places, Timetable times) = (setup.Places, setup.Times);
        if (places.Area == MeanAxis.None && times.Period == MeanAxis.None)
        {
            return setup;
        }

        Target tried = places as Target ?? ((GridPlan)places).Sample(tile ?? ((GridPlan)places).Whole, CellsDrawn);
        if (tried.Count == 0)
        {
            return setup;
        }

        int side = (int)Math.Round(double.RootN(places.PointsEach, places.Axes));
        double means = cost * (places.Axes == 3 ? CostInVolume : 1) * places.Size * times.Steps.Count;
        Execution silent = run.Execution.Silent;
        var quadrature =
            new Quadrature(places.Area, times.Period, (count, resolution) => Sample(tried, times, count, resolution), support =>
            posterior?.Central.PredictSums(support.Points, support.Starts!, [support.Weights!], silent, check: false)[0]
            ?? new Moments(
                new double[support.Count], PriorVariances.Of(setup.Model, support.Points, support.Starts!, support.Weights!, silent)),
            posterior is null ? 0 : posterior.Data.Unit * Math.Sqrt(posterior.Data.Values.Average(value => value * value)));
        (Resolution chosen, QuadratureError inSpace, QuadratureError inTime) =
            quadrature.Choose(new(side, times.PointsPerPeriod ?? 1, places.Axes), means);

        string? area = places.Area == MeanAxis.None ? null : $"{string.Join(" by ", Enumerable.Repeat(chosen.Side, places.Axes))} points";
        string? period = times.Period == MeanAxis.None ? null : $"{chosen.Instants:N0} instants";
        run.Summary.Add("Means", $"from {string.Join(" at ", new[] { area, period }.OfType<string>())} each");
        run.Summary.AddJson(json => json["means"] = new JsonObject { ["side"] = chosen.Side, ["instants"] = chosen.Instants });
        Warn(run, "area-coarse", area, inSpace, places.Area, Wording.Setting(places is RegionTarget ? "Cell" : "BlockPoints"));
        Warn(run, "period-coarse", period, inTime, times.Period, Wording.Setting("TimePoints"));
        return setup with
        {
            Places = places.Area == MeanAxis.Free ? places.WithSide(chosen.Side) : places,
            Times = times.Period == MeanAxis.Free ? times with { PointsPerPeriod = chosen.Instants } : times,
        };
    }

    /// <summary>Some of the places, each at one of the steps: one from each equal run of both, so that they are spread out.</summary>
    private static Support Sample(Target target, Timetable times, int count, Resolution resolution)
    {
        target = target.Area == MeanAxis.None ? target : (Target)target.WithSide(resolution.Side);
        times = times with { PointsPerPeriod = resolution.Instants };
        count = (int)Math.Min(count, (long)target.Count * times.Steps.Count);
        return Support.Join([.. Enumerable.Range(0, count).Select(k =>
        {
            double share = (k + (count < target.Count ? new CounterRandom(0).Uniform(k) : 0.5)) / count;
            int place = (int)(share * target.Count);
            return times.Place(target.Points(place, place + 1), times.Steps[(int)(share * times.Steps.Count)]);
        })]);
    }

    /// <summary>A job that cannot afford a right result is refused, unless the user has set its points.</summary>
    private static void Warn(JobRun run, string code, string? points, QuadratureError error, MeanAxis axis, Wording setting)
    {
        if (!error.IsLarge)
        {
            return;
        }

        string sds = error.Sd < 1 ? $"about {100 * error.Sd:F0}%" : "a factor of two or more";
        string fault = $"The field changes faster than {points} can follow, which puts the means off by about {error.Mean:G2} sd, "
            + $"and their sds by {sds}";
        if (axis == MeanAxis.Free && error.IsGross)
        {
            throw new InputException(
                $"{fault}. More would take too long. Ask for fewer places or shorter periods, or set the points yourself with {setting}.");
        }

        run.Warn(code, $"{fault}. Set more points with {setting}.", ("mean_error", error.Mean), ("sd_error", error.Sd));
    }
}
