using Centile.Geometry;

namespace Centile.Delivery;

/// <summary>What a machine is told to deliver. Metersets are for one fraction.</summary>
internal abstract record TreatmentPlan(string MachineName, int Fractions, PatientPosition Position);
