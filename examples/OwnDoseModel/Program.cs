using System.Numerics;
using Centile.Anatomy;
using Centile.Dose;
using Centile.Evaluation;
using Centile.IO.Dicom;
using Centile.IO.Protocols;
using Centile.Planning;

// How wide must a ball of dose be to cover the brain demo's target, and what does the brainstem pay for it?
if (args is not [string casePath, string protocolPath])
{
    Console.Error.WriteLine("Usage: OwnDoseModel demo-brain/case demo-brain/probabilistic/protocol.yaml");
    return 2;
}

PatientCase patient = DicomCase.Load(casePath);
Protocol protocol = ProtocolFile.Load(protocolPath);
foreach (float radiusMm in (float[])[28, 32])
{
    EvaluationResult result = PlanEvaluator.Evaluate(patient, protocol, new Ball(new(20, 6, -11), radiusMm));

    Console.WriteLine($"Radius {radiusMm} mm");
    foreach (GoalResult goal in result.Goals.Where(goal => goal.PassProbability is not null))
        Console.WriteLine($"  {goal.Structure} {goal.Goal}: {goal.PassProbability:P0}");
}

return 0;

/// <summary>60 Gy inside a radius, with a soft edge. It stays where it is in the room, and has no range.</summary>
internal sealed class Ball(Vector3 centreMm, float radiusMm) : IScenarioDose
{
    private const float EdgeMm = 2;

    public void Compute(ReadOnlySpan<Vector3> pointsMm, Vector3 shiftMm, double rangeError, Span<float> dosesGy)
    {
        for (int i = 0; i < pointsMm.Length; i++)
            dosesGy[i] = 60 / (1 + MathF.Exp((Vector3.Distance(pointsMm[i] + shiftMm, centreMm) - radiusMm) / EdgeMm));
    }
}
