using System.Numerics.Tensors;
using Centile.Courses;
using Centile.Geometry;

namespace Centile.Dose;

/// <summary>
/// A quick dose model plus a constant that brings it to an accurate engine's dose. Only the change from the plan at
/// which that was found is then approximate.
/// </summary>
/// <param name="quick">Gives the change and the gradient.</param>
/// <param name="offsetsGy">
/// The constant at some points and scenarios, given the quick model's operator for them.
/// </param>
internal sealed class OffsetDoseModel(IDoseModel quick, Func<Vec3[], ScenarioSet, IDoseOperator, float[]> offsetsGy)
    : IDoseModel
{
    /// <summary>The model that agrees with <paramref name="accurate"/> at <paramref name="variables"/>.</summary>
    public static OffsetDoseModel Anchored(IDoseModel quick, double[] variables, IPlanDose accurate) =>
        new(quick, (pointsMm, scenarios, doses) =>
        {
            float[] differencesGy = new float[scenarios.Count * pointsMm.Length];
            doses.Compute(variables, differencesGy);
            TensorPrimitives.Subtract(accurate.AtPoints(pointsMm, scenarios), differencesGy, differencesGy);
            return differencesGy;
        });

    public IDoseOperator Prepare(Vec3[] pointsMm, ScenarioSet scenarios)
    {
        IDoseOperator inner = quick.Prepare(pointsMm, scenarios);
        return new Operator(inner, offsetsGy(pointsMm, scenarios, inner), pointsMm.Length);
    }

    private sealed class Operator(IDoseOperator inner, float[] offsetsGy, int pointCount) : IDoseOperator
    {
        public void Compute(double[] variables, float[] dosesGy)
        {
            inner.Compute(variables, dosesGy);
            TensorPrimitives.Add(dosesGy.AsSpan(0, offsetsGy.Length), offsetsGy, dosesGy);
        }

        public void AddGradient(float[] doseGradient, double[] gradient) => inner.AddGradient(doseGradient, gradient);

        public IDoseOperator? ChangesAt(int[] points, ScenarioSet scenarios) => inner.ChangesAt(points, scenarios);

        public IDoseOperator? At(int[] points)
        {
            if (inner.At(points) is not { } fewer)
                return null;
            float[] gatheredGy = new float[offsetsGy.Length / pointCount * points.Length];
            GatheredDoses.Gather(offsetsGy, pointCount, points, gatheredGy);
            return new Operator(fewer, gatheredGy, points.Length);
        }
    }
}
