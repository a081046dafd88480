using System.Numerics.Tensors;
using Centile.Anatomy;
using Centile.Goals;
using Centile.Numerics;
using Centile.Optimization.Objective;

namespace Centile.Optimization.GoalSolver;

/// <summary>
/// The part of the problem that can matter during one round: the constraints that are near their limits, and for each
/// the points that can decide it. The whole problem is measured again after every round.
/// </summary>
/// <remarks>
/// A dose at a volume has a gradient only at the points whose dose is near it. One that stays clearly above it in every
/// course that counts only takes up its volume, and one clearly below does nothing. So the same dose is found on the
/// remaining points, at the volume that is left.
/// </remarks>
internal static class WorkingSet
{
    /// <summary>
    /// In percent of the prescription: more than a round moves a constraint once the plan has its shape.
    /// </summary>
    private const double ConstraintReachPercent = 2;

    /// <summary>The smoothing's reach of 1 %, and what a round may add to a point's dose.</summary>
    private const double PointReachPercent = 2.5;

    /// <summary>Puts the goals on their working terms, and gives the model that measures those.</summary>
    /// <param name="whole">Measured at the present variables.</param>
    /// <param name="constraints">Read from it.</param>
    public static TermModel Of(TermModel whole, IReadOnlyList<GoalConstraint> constraints)
    {
        // The error-free course costs little, and its points serve the preferences too.
        if (whole.Sets.FirstOrDefault(set => !set.IsNominal) is not { } uncertain)
            return whole;
        GoalConstraint[] reducible = [.. constraints.Where(each => !each.Members[0].Term.IsNominal)];
        foreach (GoalConstraint constraint in reducible)
            constraint.IsDormant = constraint.Excess < -ConstraintReachPercent;

        List<TermSubset> subsets = [];
        foreach (TermGroup shared in uncertain.Groups)
        {
            (GoalTerm Goal, GoalConstraint Constraint)[] members =
            [
                .. from constraint in reducible
                where !constraint.IsDormant
                from goal in constraint.Members
                where shared.Terms.Contains(goal.Term)
                select (goal, constraint),
            ];
            if (members.Length > 0)
                subsets.Add(Reduce(shared, members));
        }

        return whole.With(uncertain, subsets);
    }

    private static TermSubset Reduce(TermGroup group, (GoalTerm Goal, GoalConstraint Constraint)[] members)
    {
        SamplePoints all = group.Points;
        Side[][] sides =
            [.. members.Select(member => SidesOf(member.Goal, member.Constraint.DecidingCourses(), group))];
        int[] kept =
            [.. Enumerable.Range(0, all.PositionsMm.Length).Where(point => sides.Any(of => of[point] == Side.Near))];
        if (
            kept.Length == 0 || members.Any(
                member => member.Goal.Bound.Metric is DoseAtVolume
            ) && kept[0] >= all.InnerCount
        )
            kept = [.. Enumerable.Range(0, all.PositionsMm.Length)];

        SamplePoints points = new SamplePoints(
            [.. kept.Select(point => all.PositionsMm[point])],
            [.. kept.Select(point => all.VolumesCc[point])],
            kept.Count(point => point < all.InnerCount)
        ).PaddedTo(PackedMatrix.PanelWidth);
        int[] dropped = [.. Enumerable.Range(0, all.PositionsMm.Length).Except(kept)];
        foreach (((GoalTerm goal, _), Side[] ofGoal) in members.Zip(sides))
            goal.WorkOn(
                points,
                aboveCc: dropped.Where(point => ofGoal[point] == Side.Above).Sum(point => (double)all.VolumesCc[point])
            );
        int[] padded = [.. kept, .. Enumerable.Repeat(kept[^1], points.PositionsMm.Length - kept.Length)];
        return new(group, padded, [.. members.Select(member => member.Goal.WorkingTerm)]);
    }

    /// <summary>Where each point's dose lies against the goal's metric, over the given courses.</summary>
    private static Side[] SidesOf(GoalTerm goal, int[] courses, TermGroup group)
    {
        int count = group.Points.PositionsMm.Length;
        if (goal.Bound.Metric is MeanDose)
            return new Side[count];

        float[][] least = group.PerWorker(() => Enumerable.Repeat(float.PositiveInfinity, count).ToArray());
        float[][] greatest = group.PerWorker(() => Enumerable.Repeat(float.NegativeInfinity, count).ToArray());
        group.Visit(courses, (course, dosesGy, worker) =>
        {
            TensorPrimitives.Subtract(dosesGy, goal.Term.States[course].Level, dosesGy);
            TensorPrimitives.MinNumber(least[worker], dosesGy, least[worker]);
            TensorPrimitives.MaxNumber(greatest[worker], dosesGy, greatest[worker]);
        });

        double reachGy = PointReachPercent * goal.PercentGy;
        Side SideOf(int point) =>
            least.All(ofWorker => ofWorker[point] > reachGy) ? Side.Above
            : greatest.All(ofWorker => ofWorker[point] < -reachGy) ? Side.Below
            : Side.Near;
        return [.. Enumerable.Range(0, count).Select(SideOf)];
    }

    private enum Side
    {
        Near,
        Above,
        Below,
    }
}
