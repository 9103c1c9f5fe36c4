"""Best rational approximation: BRASIL node relocation, with Newton steps and a certificate."""
