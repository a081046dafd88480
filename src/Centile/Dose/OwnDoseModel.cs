using System.Numerics;
using Centile.Courses;
using Centile.Extending;
using Centile.Geometry;
using Centile.Jobs;

namespace Centile.Dose;

/// <summary>A library user's dose model, as optimisation sees it.</summary>
internal sealed class OwnDoseModel(IAdjustableDose model, Job job) : IDoseModel
{
    public string Name => model.GetType().Name;

    public IDoseOperator Prepare(Vec3[] pointsMm, ScenarioSet scenarios)
    {
        Vector3[] points = Array.ConvertAll(pointsMm, OwnDose.Narrowed);
        IAdjustableScenario[] prepared = new IAdjustableScenario[scenarios.Count];
        for (int scenario = 0; scenario < prepared.Length; scenario++)
        {
            job.Meter?.Pulse();
            job.Cancellation.ThrowIfCancellationRequested();
            (Vec3 shiftMm, double rangeError) = scenarios[scenario];
            prepared[scenario] = model.Prepare(points, OwnDose.Narrowed(shiftMm), rangeError);
        }

        return new Operator(Name, prepared, pointsMm);
    }

    /// <summary>The dose for these variables. It keeps no scenario, since evaluation asks for each only once.</summary>
    public IPlanDose At(double[] variables) => new OwnDose(Name, new Fixed(model, [.. variables]), job);

    private sealed class Fixed(IAdjustableDose model, double[] variables) : IScenarioDose
    {
        public void Compute(ReadOnlySpan<Vector3> pointsMm, Vector3 shiftMm, double rangeError, Span<float> dosesGy) =>
            model.Prepare(pointsMm.ToArray(), shiftMm, rangeError).Compute(variables, dosesGy);
    }

    private sealed class Operator(string name, IAdjustableScenario[] scenarios, Vec3[] pointsMm) : IDoseOperator
    {
        private double[] lastVariables = [];

        public void Compute(double[] variables, float[] dosesGy)
        {
            lastVariables = [.. variables];
            Array.Clear(dosesGy);
            for (int scenario = 0; scenario < scenarios.Length; scenario++)
                scenarios[scenario].Compute(variables, Row(dosesGy, scenario));
            OwnDose.RequireFinite(name, dosesGy, pointsMm);
        }

        public void AddGradient(float[] doseGradient, double[] gradient)
        {
            for (int scenario = 0; scenario < scenarios.Length; scenario++)
                scenarios[scenario].AddGradient(lastVariables, Row(doseGradient, scenario), gradient);
            if (!Array.TrueForAll(gradient, double.IsFinite))
                throw new InputException($"{name} gave a gradient that is not finite. Check its AddGradient.");
        }

        private Span<float> Row(float[] table, int scenario) =>
            table.AsSpan(scenario * pointsMm.Length, pointsMm.Length);
    }
}
