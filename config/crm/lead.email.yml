name: lead_assigned
subject: "New lead: ${company}"
text: |
  ${last_name} of ${company} is yours to follow up. Score: ${score}. Source: ${source || "unknown"}.
html: |
  <p><strong>${last_name}</strong> of ${company} is yours to follow up.</p>
  <p>Score: ${score}. Source: ${source || "unknown"}.</p>
