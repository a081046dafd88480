using Centile.Geometry;
using Centile.Numerics;

namespace Centile.Courses;

/// <summary>
/// The few scenarios of a lattice that shift along at most one axis, by one step. A parabola along each axis carries a
/// quantity from them to the whole lattice. That is too rough for a dose, but good enough for a small change of one.
/// </summary>
/// <param name="Scenarios">With all the lattice's range errors.</param>
/// <param name="ToLattice">A row of weights on them for each scenario of the lattice.</param>
internal sealed record AxisScenarios(ScenarioSet Scenarios, PackedMatrix ToLattice)
{
    /// <summary>Null unless they are fewer than half of the lattice's, and span it.</summary>
    public static AxisScenarios? Of(ScenarioSet lattice)
    {
        Vec3[] allMm = lattice.ShiftsMm;
        int[] axes = [.. Enumerable.Range(0, 3).Where(axis => allMm.Any(shiftMm => shiftMm[axis] != 0))];
        Vec3 StepAlong(int axis) =>
            allMm
                .Where(shiftMm => shiftMm[axis] > 0 && shiftMm.Dot(shiftMm) == shiftMm[axis] * shiftMm[axis])
                .DefaultIfEmpty()
                .MinBy(shiftMm => shiftMm[axis]);
        Vec3[] stepsMm = [.. axes.Select(StepAlong)];
        ScenarioSet few = new([Vec3.Zero, .. stepsMm, .. stepsMm.Select(stepMm => -stepMm)], lattice.RangeErrors);
        if (lattice.LaterPhases is not [] || 2 * few.Count > lattice.Count || stepsMm.Contains(Vec3.Zero))
            return null;

        PackedMatrix toLattice = new(lattice.Count, few.Count);
        for (int scenario = 0; scenario < lattice.Count; scenario++)
        {
            (int range, int shift) = Math.DivRem(scenario, allMm.Length);
            double ofCentre = 1;
            foreach ((int i, int axis) in axes.Index())
            {
                double steps = allMm[shift][axis] / stepsMm[i][axis];
                toLattice[scenario, few.Index(1 + i, range)] = (float)(steps * (steps + 1) / 2);
                toLattice[scenario, few.Index(1 + axes.Length + i, range)] = (float)(steps * (steps - 1) / 2);
                ofCentre -= steps * steps;
            }

            toLattice[scenario, few.Index(0, range)] = (float)ofCentre;
        }

        return new(few, toLattice);
    }

    /// <summary>Weights on the lattice's scenarios, as weights on these.</summary>
    public PackedMatrix Under(PackedMatrix weights)
    {
        PackedMatrix product = new(weights.Rows, Scenarios.Count);
        for (int row = 0; row < product.Rows; row++)
        {
            for (int column = 0; column < product.Columns; column++)
            {
                double sum = 0;
                for (int scenario = 0; scenario < weights.Columns; scenario++)
                    sum += weights[row, scenario] * ToLattice[scenario, column];
                product[row, column] = (float)sum;
            }
        }

        return product;
    }
}
