using Geostat.Factorization;

namespace Geostat.Kriging;

/// <summary>The posterior covariance (L Lᵀ)⁻¹ of a sparse factor, by rank: two triangular sweeps for eight vectors.</summary>
/// <param name="sites">The posterior's columns for the sites; null where the field is known there.</param>
/// <param name="points">The columns of the other points.</param>
internal sealed class SparseCovariance(RankedFactor? sites, RankedFactor points) : ImplicitMatrix(
    points.Pattern.First + points.Pattern.Count)
{
    protected override void MultiplyMain(Panel panel, Execution execution)
    {
        PanelSweeps.Solve(points, panel);
        if (sites is null)
        {
            panel.Entries[..(points.Pattern.First * Panel.Lanes)].Clear();
        }
        else
        {
            PanelSweeps.Solve(sites, panel);
            PanelSweeps.SolveTransposed(sites, panel, execution);
        }

        PanelSweeps.SolveTransposed(points, panel, execution);
    }
}
