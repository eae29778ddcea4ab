using Geostat.Factorization;
using Geostat.Geo;

namespace Geostat.Kriging;

/// <summary>
/// Turns a study in space and time into one in space alone, whose field is the mean over a period. Its cost then does not grow with the
/// period, and every criterion serves as it is.
/// </summary>
/// <remarks>
/// The means' prior covariance is the model's, averaged over pairs of instants. The observations become one reading of the mean at each
/// place where there are any. Its noise is set so that the mean's variance there is what kriging all the rows gives. Of all such
/// networks, that is the nearest to the true posterior in Kullback–Leibler divergence.
/// </remarks>
internal sealed class PeriodMeans
{
    private const int MostPlaces = 5000, MostPoints = 200_000, MostInstants = 2000, MostRounds = 30;

    /// <summary>The rounds end when every place's variance is right to this share.</summary>
    private const double Tolerance = 0.005;

    private readonly Network _instants;
    private readonly ReadingPeriod _period;
    private readonly TimeAxis _axis;
    private readonly Execution _execution;
    private readonly List<Notice> _notices = [];

    private readonly TermInTime[] _terms;

    /// <summary>Of the period, in the model's unit of time.</summary>
    private readonly double _length;

    private PeriodMeans(Network instants, ReadingPeriod period, TimeAxis axis, Execution execution)
    {
        (_instants, _period, _axis, _execution) = (instants.At((period.Start + period.End) / 2, axis), period, axis, execution.Silent);
        _length = (period.End - period.Start) * (axis.UnitOn(instants.Space.TimeAxis) ?? 1);
        _terms = Array.ConvertAll(instants.FieldTerms(), term => new TermInTime(term, instants.Space));
        if (Array.Exists(_terms, one => one is { Term.Kernel: CustomKernel { IsRadial: false }, Pace: > 0 }))
        {
            throw new InputException("A kernel that is not radial cannot be averaged over a period. Plan for one time.");
        }
    }

    /// <summary>The outlook for sensors that read through a period.</summary>
    /// <param name="instants">The outlook for one instant.</param>
    /// <param name="posterior">Null if there are no observations.</param>
    /// <param name="period">The period.</param>
    /// <param name="axis">The axis of its times.</param>
    /// <param name="execution">Where to run.</param>
    public static Outlook Over(Outlook instants, Posterior? posterior, ReadingPeriod period, TimeAxis axis, Execution execution)
    {
        if (!(period.End > period.Start && double.IsFinite(period.End - period.Start) && period.Readings >= 1))
        {
            throw new InputException("A period must end after its start, and needs one reading or more.");
        }

        Combinations.Check(Combinations.If(instants.Transform.Period is not null, Feature.Circular) | Feature.PlanOverTime);
        Notice timeless = Notice.Warning(
            "model-timeless",
            $"The model does not change with time, so the period only averages a sensor's noise, and takes all of the nugget "
            + $"for such noise.");
        return instants.Network.NeedsTime
            ? new PeriodMeans(instants.Network, period, axis, execution).Apply(instants, posterior)
            : instants with { Readings = period.Readings, Notices = [.. instants.Notices, timeless] };
    }

    private Outlook Apply(Outlook instants, Posterior? posterior)
    {
        KernelTerm[] terms = Array.ConvertAll(_terms, one => one.Averaged(_length));
        double error = SamplingError(1, _period.Readings);
        if (error > 0.1 * VarianceOfMean(1))
        {
            _notices.Add(Notice.Warning(
                "readings-far-apart",
                $"The field changes much between a sensor's readings. Each sensor is taken to miss those changes on its own, so where they "
                + $"read at the same times, the sds are somewhat too small. A shorter `Every` avoids that."));
        }

        Outlook means = posterior is null ? instants with { Network = _instants.WithField(terms) } : Condense(instants, posterior, terms);
        return means with
        {
            Readings = _period.Readings,
            SamplingError = error,
            WithinPeriod = Math.Max(0, _terms.Sum(one => one.Term.Variance) - VarianceOfMean(1)),
            Notices = [.. instants.Notices, .. _notices],
        };
    }

    private Outlook Condense(Outlook instants, Posterior posterior, KernelTerm[] terms)
    {
        Sites places = Places();
        double wanted = Math.Ceiling(4 * _length * _terms.Max(one => one.Pace));
        int count = (int)Math.Clamp(wanted, 12, Math.Min(MostInstants, MostPoints / places.Count));
        Support support = new Support(places).Over(_period.Start, _period.End, count, _axis);
        Moments truth = posterior.Central.PredictSums(support.Points, support.Starts!, [support.Weights!], _execution, check: false)[0];
        double[] units =
            Array.ConvertAll(_instants.Locate(places).LocalSds ?? Arrays.Filled(places.Count, 1), local => local * _instants.Unit);
        double[] values = [.. truth.Means.Select(mean => (mean - _instants.Offset) / _instants.Unit)];

        // The instants that stand for the period add a variance of their own, which no observation is the cause of.
        double added = SamplingError(1, count);
        double[] variances =
        [
            .. truth.Variances.Zip(units, (variance, unit) => variance / (unit * unit))
                .Select(variance => Math.Max(variance - added, (0.1 * variance) + AveragedKernel.Error)),
        ];
        Network exact = _instants.WithField(terms, places, values), now = Calibrate(exact, variances);
        return instants with
        {
            Network = Continue(now, posterior),
            Whole = null,
            Present = (points, execution) => new(exact.Krige(points, execution).Means, now.Krige(points, execution).Variances),
        };
    }

    /// <summary>One site for each place that has rows, or an even spread of them.</summary>
    private Sites Places()
    {
        Sites rows = _instants.RowSites;
        Sites places = rows.Subset(Array.ConvertAll(new Stations(rows, _instants.Space.HasZ).Rows, own => own[0]));
        if (places.Count <= MostPlaces)
        {
            return places;
        }

        _notices.Add(Notice.Warning(
            "places-thinned",
            $"The observations lie at {Words.Count(places.Count)} places. What they say of the period is gathered at "
            + $"{Words.Count(MostPlaces)} "
            + $"of them, so the sds between those are somewhat too large.",
            ("places", places.Count)));
        PointSet points = _instants.Locate(places).Points.Transform(_instants.Data.Problem.Metric);
        return places.Subset(MaximinOrdering.Order(points, 1, null, _execution).Order.AsSpan(0, MostPlaces));
    }

    /// <summary>Scales each reading's precision by the information that its place should have, over what it has.</summary>
    private Network Calibrate(Network network, double[] wanted)
    {
        double prior = network.HasTrend ? 0 : 1 / (VarianceOfMean(1) * (1 + 1e-6));
        double Information(double variance) => Math.Max((1 / variance) - prior, 1 / Network.Deaf);
        double[] noise = Array.ConvertAll(wanted, variance => 1 / Information(variance));
        for (int round = 0; round < MostRounds; round++)
        {
            network = network.WithNoise(noise);
            double[] variances = network.Krige(network.Rows, _execution, Solutions.AlwaysCheapSites).Variances;
            if (variances.Zip(wanted).All(pair => Math.Abs((pair.First / pair.Second) - 1) < Tolerance))
            {
                break;
            }

            noise = [.. noise.Select((own, i) => Math.Min(Network.Deaf, own * Information(variances[i] + 1e-12) / Information(wanted[i])))];
        }

        return network;
    }

    /// <summary>Stations that still report go on at their own pace through the part of the period that lies after the record.</summary>
    private Network Continue(Network network, Posterior posterior)
    {
        Sites rows = posterior.Observations.Sites;
        var stations = new Stations(rows, _instants.Space.HasZ);
        double ahead = _period.End - Math.Max(_period.Start, stations.End), share = ahead / (_period.End - _period.Start);
        int[] going = [.. stations.Reporting.Where(station => _period.End - stations.End > 2 * stations.Intervals[station])];
        if (!stations.IsRepeated || going.Length == 0 || posterior.Model.Averaging is not null)
        {
            return network;
        }

        // The mean over the last part misses the whole mean. Their covariance follows from the variances of the three integrals.
        double Integral(double part) => part > 0 ? part * part * VarianceOfMean(part) : 0;
        double missed = VarianceOfMean(share) + VarianceOfMean(1) - ((Integral(1) + Integral(share) - Integral(1 - share)) / share);
        Dictionary<int, double> errors = [];
        double Noise(int station)
        {
            int readings = (int)Math.Clamp(Math.Round(ahead / stations.Intervals[station]), 1, int.MaxValue);
            double[] own = [.. _instants.Data.Rows.Noise.Take(stations.Rows[station]).Order()];
            double error = errors.TryGetValue(readings, out double known) ? known : errors[readings] = SamplingError(share, readings);
            return (own[own.Length / 2] / readings) + error + Math.Max(0, missed);
        }

        _notices.Add(Notice.Note(
            "stations-go-on",
            $"The period reaches past the record, so the {Words.Count(going.Length)} station(s) that still report are taken to go on "
            + $"at their own pace.",
            ("stations", going.Length)));
        Sites sites = rows.Subset(Array.ConvertAll(going, station => stations.Rows[station][0]));
        return network.With(network.Locate(sites), Array.ConvertAll(going, Noise));
    }

    /// <summary>The prior variance of the mean over a share of the period.</summary>
    private double VarianceOfMean(double share) => _terms.Sum(one => one.VarianceOfMean(share * _length));

    private double SamplingError(double share, int readings) => _terms.Sum(one => one.SamplingError(share * _length, readings));
}
