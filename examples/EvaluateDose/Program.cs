using Centile.Anatomy;
using Centile.Courses;
using Centile.Evaluation;
using Centile.Goals;
using Centile.IO.Dicom;
using Centile.IO.Runs;
using Centile.Planning;

// How likely is an exported dose of 60 Gy in 30 fractions to cover the CTV? Arguments: the export, and a new folder.
PatientCase patient = DicomCase.Load(args[0]);
var protocol = new Protocol(new Prescription("CTV", doseGy: 60, fractions: 30))
{
    Uncertainty = new Uncertainty { SystematicSdMm = 1, RandomSdMm = 1.5 },
    Goals = [ClinicalGoal.Parse("CTV", "D98% >= 95 %")],
};

PlanResult result = Planner.Evaluate(patient, protocol, patient.Doses[0]);

foreach (GoalResult goal in result.Evaluation.Goals)
    Console.WriteLine($"{goal.Structure} {goal.Goal} holds in {goal.PassProbability:P1} of the courses.");
foreach (string warning in result.Warnings)
    Console.WriteLine(warning);
Console.WriteLine($"Report: {RunFiles.Save(result, args[1])}");
