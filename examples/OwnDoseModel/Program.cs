using System.Numerics;
using Centile.Anatomy;
using Centile.Evaluation;
using Centile.IO.Dicom;
using Centile.IO.Protocols;
using Centile.Planning;
using OwnDoseModel;

// Can round shots, as radiosurgery delivers them, meet the brain demo's goals?
if (args is not [string casePath, string protocolPath])
{
    Console.Error.WriteLine("Usage: OwnDoseModel demo-brain/case demo-brain/probabilistic/protocol.yaml");
    return 2;
}

PatientCase patient = DicomCase.Load(casePath);
Protocol protocol = ProtocolFile.Load(protocolPath);
Vector3 targetCentreMm = new(20, 6, -11);

Print("One ball of 30 mm", PlanEvaluator.Evaluate(patient, protocol, new Ball(targetCentreMm, radiusMm: 30)));

PlanResult shots = Planner.Optimize(patient, protocol, new Shots(targetCentreMm));
Print($"{shots.Variables.Count(weightGy => weightGy > 0)} optimised shots", shots.Evaluation);
return 0;

static void Print(string title, EvaluationResult result)
{
    Console.WriteLine(title);
    foreach (GoalResult goal in result.Goals.Where(goal => goal.PassProbability is not null))
        Console.WriteLine($"  {goal.Structure} {goal.Goal}: {goal.PassProbability:P0}");
}
